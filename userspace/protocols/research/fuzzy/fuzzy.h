/* SPDX-License-Identifier: GPL-2.0-only */
/* What flwmr and flwlamr have in common. See Documentation/research/fuzzy.md. */
#ifndef PROTOCOLS_RESEARCH_FUZZY_FUZZY_H
#define PROTOCOLS_RESEARCH_FUZZY_FUZZY_H

#include "protocols/research/dsr/path_discovery.h"

struct fuzzy_settings {
	struct seeker_settings seeker;
	unsigned int multiple_paths;
};

extern const struct parameter fuzzy_parameters[];

struct copies fuzzy_copies(const struct seeker *seeker, double status);
const char *fuzzy_describe(uint8_t copies);

/* clang-format off */
#define FUZZY_POLICY			\
	.most_paths = PATH_SET_LIMIT,	\
	.decide = fuzzy_copies,		\
	.describe = fuzzy_describe

#define FUZZY_OPS					\
	SEEKER_OPS,					\
	.parameters = fuzzy_parameters,			\
	.settings_size = sizeof(struct fuzzy_settings)
/* clang-format on */

#endif
