# SPDX-License-Identifier: GPL-2.0-only
# The rule by which the papers' claims are judged.
. tests/tap.sh

verdict() {
	maras-lab verdict "$@" 2>&1
}

# These have a deviation of 1, and t is 4.303 for three: the interval is 4 ± 2.484.
figures=(-- 3 4 5)
check_match "an interval above the bound reproduces a claim of more" \
	'^reproduced 4 2\.484[0-9]* 3$' "$(verdict --above 1.5 "${figures[@]}")"
check_match "and contradicts a claim of less" '^contradicted' \
	"$(verdict --below 1.5 "${figures[@]}")"
check_match "one below the bound contradicts a claim of more" '^contradicted' \
	"$(verdict --above 6.5 "${figures[@]}")"
check_match "a mean on the right side is not enough" '^inconclusive' \
	"$(verdict --above 1.6 "${figures[@]}")"
check_match "nor is one on the wrong side" '^inconclusive' \
	"$(verdict --above 6.4 "${figures[@]}")"
check_match "an interval inside a margin reproduces a likeness" '^reproduced' \
	"$(verdict --above 1 --below 7 "${figures[@]}")"
check_match "one that is wider does not" '^inconclusive' \
	"$(verdict --above 1 --below 6 "${figures[@]}")"
check_match "no difference at all decides nothing" '^inconclusive' "$(verdict --above 0 -- 0 0 0)"
check_match "nor does one seed" '^inconclusive -9 ' "$(verdict --below 0 -- -9)"
check_match "a figure must be a number" '"1x" is not a number' "$(verdict --above 0 -- 1x)"
check_match "there must be a claim" 'state the claim' "$(verdict "${figures[@]}")"
check_match "and it must be possible" 'no mean is' "$(verdict --above 2 --below 1 -- 1)"
finish
