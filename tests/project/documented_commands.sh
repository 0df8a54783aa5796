# shellcheck shell=bash
# Runs every `$ ` line in the console blocks of the README and the tutorial. Each line shown below
# a command must be in its output; `...` stands for lines left out.
# shellcheck source=tests/support/script.sh
source "$BASQ_ROOT/tests/support/script.sh"

mkdir bin
cp -r "$BASQ_ROOT/scenarios" .
ln -s "$BASQ" bin/basq
export PATH=$PWD/bin:$PATH

run_page() {
    local page=$1 line in_block=false commands=0
    while IFS= read -r line; do
        if [[ $line == '```'* ]]; then
            [[ $line == '```console' ]] && in_block=true || in_block=false
        elif $in_block && [[ $line == '$ '* ]]; then
            # On a terminal, where the default format is the table that the pages show.
            script --quiet --return --command "${line#$ }" /dev/null </dev/null >raw ||
                fail "$page: '$line' failed: $(cat raw)"
            # A progress line is overwritten after a carriage return.
            sed -e 's/\r$//' -e 's/.*\r//' -e 's/\x1b\[[0-9;]*[a-zA-Z]//g' -e 's/ *$//' raw >shown
            commands=$((commands + 1))
        elif $in_block && [[ -n $line && $line != ... ]]; then
            grep -qxF -- "$line" shown || fail "$page shows a line that is not in the output:
$line
$(cat shown)"
        fi
    done <"$BASQ_ROOT/$page"
    ((commands > 0)) || fail "$page shows no command"
}

run_page README.md
run_page docs/tutorial.md
