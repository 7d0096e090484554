#!/usr/bin/env bash
# What the scripts of this folder share. They source it.

here=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
passed=0

# Usage: expect NAME GOT WANTED
expect() {
  [ "$2" = "$3" ] || { printf 'FAIL %s\n  got:  %s\n  want: %s\n' "$1" "$2" "$3"; exit 1; }
  passed=$((passed + 1))
}

# Usage: expect_verdict NAME PROGRAM, for a build of main.cc.
expect_verdict() { expect "$1" "$("$2")" "age: must be at least 18"; }

# Copies one of this folder's projects, with the sources that they share, to the working directory.
copy_project() { cp -r "$here/$1" . && cp "$here"/{main.cc,member.proto} "$1"; }

# Makes the git repository FOLDER from the working tree as it is, committed or not.
snapshot() {
  git init -q -b main "$1"
  (cd "$here/../.." && git ls-files -z --cached --others --exclude-standard | tar --null -cf - -T -) |
    tar -xf - -C "$1"
  git -C "$1" add -A
  git -C "$1" -c user.name=test -c user.email=test@example.com commit -qm snapshot
}

report() { echo "$passed passed, 0 failed"; }
