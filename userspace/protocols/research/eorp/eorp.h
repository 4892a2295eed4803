/* SPDX-License-Identifier: GPL-2.0-only */
/* The settings and state of eorp. */
#ifndef PROTOCOLS_RESEARCH_EORP_EORP_H
#define PROTOCOLS_RESEARCH_EORP_EORP_H

#include "protocols/research/aodv/aodv.h"
#include "protocols/research/eorp/history.h"

struct eorp_settings {
	struct aodv_settings aodv;
	unsigned int region;
	unsigned int time_slots;
	unsigned int least_evidence;
	double least_probability;
};

struct eorp {
	struct aodv aodv;
	struct history history;
};

#endif
