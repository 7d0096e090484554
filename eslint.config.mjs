import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["bazel-*/", "dist/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
];
