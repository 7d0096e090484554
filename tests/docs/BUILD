load("//tests:python.bzl", "python_test")

# It reads the whole source tree, so Bazel cannot know when to run it again.
python_test(
    name = "docs_test",
    data = ["//:README.md"],
    tags = ["external"],
)
