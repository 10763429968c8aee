#!/bin/bash
# check_install.sh FOLDER: tries the last commit as a new user would, in two minimal Debian 12 roots
# that it makes in FOLDER. One gets git and make, and the other only the package. It needs root.
set -euo pipefail
[ "$(id -u)" -eq 0 ] || { echo "check_install.sh: making a root needs root" >&2 && exit 2; }
[ ! -e "$1" ] || { echo "check_install.sh: $1 exists; remove it or name another" >&2 && exit 2; }
mkdir -p "$1"
folder=$(realpath "$1")
cd "$(dirname "$0")/.."

# inside ROOT COMMAND. The mounts and the processes end with the command.
inside() {
    local start=$SECONDS
    echo "==== $2"
    # shellcheck disable=SC2016 # the inner shell expands them
    unshare --mount --pid --fork --kill-child sh -ec '
        mount --bind "$1" "$1"
        mount -t proc proc "$1/proc"
        mount -t sysfs -o ro sysfs "$1/sys"
        mount --rbind /dev "$1/dev"
        chroot "$1" env -i HOME=/root PATH=/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin \
            ${http_proxy:+"http_proxy=$http_proxy"} bash -eo pipefail -c "cd; $2"' \
        sh "$folder/$1" "$2"
    echo "==== took $((SECONDS - start)) s"
}

make_roots() {
    local mirror
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' |
        sed -n 1p)
    unshare --mount debootstrap --variant=minbase bookworm "$folder/clone" ${mirror:+"$mirror"}
    cp /etc/hosts "$folder/clone/etc/"
    printf 'APT::Get::Assume-Yes true;\nAPT::Install-Recommends false;\nquiet 2;\n' \
        >"$folder/clone/etc/apt/apt.conf.d/unattended"
    inside clone 'apt-get update'
    cp -a "$folder/clone" "$folder/package"
}

# A case with a mesh file and units, and a drawing, which needs the font.
try_example() {
    inside "$1" "periblast example | grep vessel; periblast example vessel -o vessel; cd vessel
        periblast check vessel.yaml; periblast run vessel.yaml --refine 0.5 --quiet
        test -s vessel.results/report.html"
}

# try_library ROOT PREFIX
try_library() {
    inside "$1" "cp $2/share/periblast/examples/piston/piston.* .
        cc piston.c \$(PKG_CONFIG_PATH=$2/lib/pkgconfig pkg-config --cflags --libs periblast) -lm \
            -o piston
        ./piston piston.yaml piston.results"
}

make_roots
git bundle create --quiet "$folder/clone/root/periblast.bundle" HEAD
inside clone 'apt-get install git make; git clone --quiet periblast.bundle periblast'
inside clone 'cd periblast; make demo; test -s results/chamber/report.html'

inside clone 'cd periblast; make package; make install'
cp "$folder"/clone/root/periblast/build/*.deb "$folder/package/tmp/"
inside package 'apt-get install /tmp/*.deb; dpkg --status periblast'
try_example package
inside package 'apt-get install gcc libc6-dev pkgconf'
try_library package /usr

mv "$folder/clone/root/periblast" "$folder/away"
try_example clone
try_library clone /usr/local
mv "$folder/away" "$folder/clone/root/periblast"

inside clone "cd periblast; make test TESTS=$(printf %q "${TESTS:-}")"
echo "All steps passed."
