#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder. docs/lab.md says what goes into the zip.
set -euo pipefail

NODE_URL=https://nodejs.org/dist/v22.20.0/node-v22.20.0-linux-x64.tar.xz
NODE_SHA256=00bbd05e306ea68b6e13e17360d0e2f680b493ef95f2fea1c4296ff7437530bc
ZIG_URL=https://ziglang.org/download/0.15.2/zig-x86_64-linux-0.15.2.tar.xz
ZIG_SHA256=02aa270f183da276e5b5920b1dac44a63f1a49e55050ebde3aecc9eb82f93239

root=${AUTOGRADER:-/autograder}
tools=$root/tools
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "setup.sh: $1" >&2
  exit 1
}

# unpack ARCHIVE NAME
unpack() {
  mkdir -p "$tools/$2"
  tar -xf "$1" -C "$tools/$2" --strip-components=1 --no-same-owner
}

# download URL SHA256 NAME
download() {
  curl --fail --silent --show-error --location --retry 3 --output "$work/$3.tar.xz" "$1"
  echo "$2  $work/$3.tar.xz" | sha256sum --check --quiet || fail "$1 does not have the checksum that it should"
  unpack "$work/$3.tar.xz" "$3"
}

tarballs=("$root"/source/pagewalk-*.tgz)
[[ ${#tarballs[@]} == 1 && -f ${tarballs[0]} ]] || fail "the top of the zip needs one pagewalk-*.tgz, from npm pack"
[[ $(uname -m) == x86_64 ]] || fail "these downloads are for x86-64, and this is $(uname -m)"

apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq ca-certificates curl xz-utils
download "$NODE_URL" "$NODE_SHA256" node
download "$ZIG_URL" "$ZIG_SHA256" zig
# The tarball has every library that pagewalk uses, so there is nothing for npm to fetch.
unpack "${tarballs[0]}" pagewalk

mkdir -p "$tools/bin"
chmod +x "$tools/pagewalk/dist/pagewalk.cjs"
ln -sf ../node/bin/node ../zig/zig "$tools/bin"
ln -sf ../pagewalk/dist/pagewalk.cjs "$tools/bin/pagewalk"
export PATH=$tools/bin:$PATH XDG_CACHE_HOME=$tools/cache
cd "$root"

# zig's first build of each language compiles its library. Done now, that costs no submission any time or memory.
pagewalk lab start "$work/starter" --language c >/dev/null
cp "$work/starter/pager.c" "$work/starter/pager.cpp"
for starter in pager.c pager.cpp; do
  # A starter fails stage 1, with status 1. Any other status means that it could not be built.
  pagewalk lab check "$work/starter/$starter" --stage 1 --sandbox >/dev/null || [[ $? == 1 ]] || fail "cannot build $starter"
done

# This builds the course's own programs. A mistake in the course shows here, and not at the first submission.
if [[ -f source/course.json ]]; then
  pagewalk lab solution >"$work/model.ts"
  pagewalk lab check "$work/model.ts" --course source/course.json || [[ $? == 1 ]] || fail "course.json has a mistake"
else
  echo "The top of the zip has no course.json, so the seven stages will run at seed 1, for one point each."
fi
