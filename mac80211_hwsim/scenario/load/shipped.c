// SPDX-License-Identifier: GPL-2.0-only
/* Embeds the standard scenarios in the program. */
#include "scenario/load/load.h"

#include <strings.h>

#include "util/array.h"

#define FOR_EACH_SHIPPED(apply)                                           \
	apply(still) apply(faults) apply(gray) apply(walk) apply(leipzig) \
		apply(busy)

#define EMBED(name)                                                    \
	__asm__(".pushsection .rodata\n"                               \
		".globl shipped_" #name "\n"                           \
		"shipped_" #name ":\n"                                 \
		".incbin \"mac80211_hwsim/scenarios/" #name ".ini\"\n" \
		".byte 0\n"                                            \
		".popsection");                                        \
	extern const char shipped_##name[];
#define ENTRY(name) { #name, shipped_##name },

FOR_EACH_SHIPPED(EMBED)

static const struct {
	const char *name, *text;
} shipped[] = { FOR_EACH_SHIPPED(ENTRY) };

const char *scenario_shipped_name(size_t index)
{
	return index < ARRAY_COUNT(shipped) ? shipped[index].name : NULL;
}

const char *scenario_shipped_text(const char *name)
{
	for (size_t i = 0; i < ARRAY_COUNT(shipped); i++)
		if (!strcasecmp(shipped[i].name, name))
			return shipped[i].text;
	return NULL;
}
