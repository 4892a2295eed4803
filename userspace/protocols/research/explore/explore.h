/* SPDX-License-Identifier: GPL-2.0-only */
/* The settings of explore. */
#ifndef PROTOCOLS_RESEARCH_EXPLORE_EXPLORE_H
#define PROTOCOLS_RESEARCH_EXPLORE_EXPLORE_H

#include "protocols/research/explore/selector.h"

struct explore_settings {
	struct selector_settings selector;
	struct explore_constants constants;
};

#endif
