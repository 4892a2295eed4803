# SPDX-License-Identifier: GPL-2.0-only
# The assembler embeds these files, unseen by the compiler's dependency lists.
$(call objects,mac80211_hwsim/scenario/shipped.c) \
$(call sanitized,mac80211_hwsim/scenario/shipped.c): \
	$(wildcard mac80211_hwsim/scenarios/*.ini)
