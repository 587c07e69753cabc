#!/usr/bin/env bash
# Runs the ```sh blocks of each guide (by default all of docs/guides) in an empty folder, with
# bearing-rul from the path. Needs curl, jq, python3 and Mosquitto.
#
# The lines of a ```text block must appear, in their order, in the output of the commands before
# it. Runs of white space count as one space, and "…" stands for any text.
# GUIDE_OUTPUT=1 prints all output, and GUIDE_LIMIT_S is the time allowed for one guide.
set -euo pipefail
[ $# -gt 0 ] || set -- "$(dirname "$0")"/../docs/guides/*.md
export PATH=$PATH:/usr/sbin no_proxy=127.0.0.1
limit_s=${GUIDE_LIMIT_S:-90}
scratch=$(mktemp -d)
group=
stop() {
    [ -z "$group" ] || kill -KILL -- "-$group" 2>/dev/null || true
    group=
}
trap 'stop; rm -rf "$scratch"' EXIT
trap 'exit 1' INT TERM HUP

# Below the ports of outgoing connections, one of which could take it before the guide does.
free_port() {
    python3 - "$1" <<'END'
import random, socket, sys
for port in random.sample(range(int(sys.argv[1]), int(sys.argv[1]) + 1000), 1000):
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            continue
    print(port)
    break
END
}

# Writes run.sh, and N.shown for the Nth block of commands, whose output will go to N.out.
split_guide() {
    awk -v to="$1" '
        /^```sh$/ { file = to "/run.sh"; print "exec >\"" to "/" ++n ".out\" 2>&1" >file; next }
        /^```text$/ { file = to "/" n + 0 ".shown"; next }
        /^```/ { file = ""; next }
        file { print >file }'
}

# Prints the first piece of $1 that $2 lacks.
first_missing() {
    local rest piece
    rest=$(tr -s '[:space:]' ' ' <"$2")
    while read -r piece; do
        [[ $rest == *"$piece"* ]] || { echo "$piece"; return; }
        rest=${rest#*"$piece"}
    done < <(sed 's/…/\n/g' "$1" | tr -s ' \t' ' ')
}

fail() {
    tail -v -n 40 "$2" | cut -c -300 >&2
    echo "$guide: $1" >&2
    exit 1
}

for guide; do
    # python/tests/test_manual.py runs that one.
    [ "${guide##*/}" != python.md ] || continue
    notes=$(mktemp -d "$scratch/guide.XXXX")
    mkdir "$notes/work"
    # The guide's own ports may be in use, and its messages must reach nobody else.
    sed "s/11883/$(free_port 21000)/g; s/8080/$(free_port 22000)/g" "$guide" | split_guide "$notes"
    compgen -G "$notes/*.shown" >/dev/null || fail "it shows no output" /dev/null

    # timeout leads a process group, which holds all that the guide starts.
    (cd "$notes/work" && exec timeout -k 5 "$limit_s" bash -euo pipefail ../run.sh) </dev/null &
    group=$!
    status=0
    wait "$group" || status=$?
    last=$(printf '%s\n' "$notes"/*.out | sort -V | tail -n 1)
    [ $status != 124 ] || fail "it took over $limit_s s" "$last"
    [ $status = 0 ] || fail "a command ended with $status" "$last"
    ! kill -0 -- "-$group" 2>/dev/null || fail "it left a process running" "$last"
    group=

    for shown in "$notes"/*.shown; do
        missing=$(first_missing "$shown" "${shown%.shown}.out")
        [ -z "$missing" ] || fail "the output lacks: $missing" "${shown%.shown}.out"
    done
    [ -z "${GUIDE_OUTPUT:-}" ] || tail -v -n +1 "$notes"/*.out
    echo "${guide##*/}: ok"
done
