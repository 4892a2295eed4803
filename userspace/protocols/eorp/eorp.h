/* SPDX-License-Identifier: GPL-2.0-only */
/* AODV, guided by a history of requests: see Documentation/research/eorp.md. */
#ifndef EORP_EORP_H
#define EORP_EORP_H

#include "protocols/eorp/history.h"
#include "protocols/shared/aodv/aodv.h"

struct eorp_settings {
	struct aodv_settings aodv;
	unsigned int region;
	unsigned int time_slots;
	unsigned int least_evidence;
	double least_chance;
};

struct eorp {
	struct aodv aodv;
	struct history history;
};

#endif
