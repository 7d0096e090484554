"""The examples that call or extend the server."""

import subprocess
import sys
import unittest
import urllib.error
import urllib.request

from harness import DESCRIPTORS, ServerTest


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


class ExamplesTest(ServerTest):
    def test_the_demo(self):
        output = python("examples/checkout/demo.py", "cli/protobind", DESCRIPTORS).stdout
        self.assertIn('"deliverOn":{"year":2031,"month":3,"day":9}', output)
        self.assertIn("items[0].quantity [Min]: must be at least 1", output)
        self.assertEqual(output.count("]: "), 7)

    def test_the_python_client_and_a_server_with_extensions(self):
        server = self.serve(source="examples/custom_server/member.proto",
                            command=["examples/custom_server/custom_server"])
        client = ["examples/python/client.py", server.address, DESCRIPTORS, "club.Member"]
        self.assertEqual(python(*client, "login=zoe&active=ja").stdout,
                         '{"login":"zoe","active":true}\n')
        self.assertEqual(python(*client, "login=Zoe").stderr, "login: 'must be in lower case'\n")

    def test_the_sign_up_form(self):
        server = self.serve(source="examples/node/signup.proto")
        node = self.stop_at_end(subprocess.Popen(
            ["node", "examples/node/signup.mjs", server.address, "0"], stdout=subprocess.PIPE,
            text=True))
        url = node.stdout.readline().strip()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def post(body, language):
            request = urllib.request.Request(url, body.encode(), {"Accept-Language": language})
            try:
                return opener.open(request).read().decode()
            except urllib.error.HTTPError as error:
                return error.read().decode()

        page = post('name=Zoe&born="><b>&password=hunter2', "fr-CH, en;q=0.5")
        self.assertIn('<span id="email-error">ne doit pas être vide</span>', page)
        self.assertIn('value="&#34;&#62;&#60;b&#62;"', page)
        self.assertNotRegex(page, "<b>|hunter2")
        self.assertIn("Welcome, Zoë", post(
            "name=Zoë&email=zoe@example.com&born=1990-03-09&password=a+long+passphrase", "xx"))


if __name__ == "__main__":
    unittest.main()
