/* SPDX-License-Identifier: GPL-2.0-only */
/* The settings and state of eorp. */
#ifndef PROTOCOLS_RESEARCH_EORP_EORP_H
#define PROTOCOLS_RESEARCH_EORP_EORP_H

#include "marasd/core/command.h"
#include "protocols/research/aodv/aodv.h"
#include "protocols/research/eorp/history.h"

#define MS_PER_MINUTE 60000

/* The requests that a node has broadcast, and the copies that it has dropped. */
#define EORP_REQUESTS_SENT NODE_PROTOCOL_COUNTER
#define EORP_LOW_AFFINITY (NODE_PROTOCOL_COUNTER + 1)
#define EORP_LOW_CHANCE (NODE_PROTOCOL_COUNTER + 2)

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

static inline const struct eorp_settings *eorp_settings(const struct eorp *eorp)
{
	return container_of(eorp->aodv.settings, struct eorp_settings, aodv);
}

static inline uint16_t eorp_minute(const struct eorp *eorp)
{
	return (uint64_t)node_stamp_ms(eorp->aodv.node) / MS_PER_MINUTE %
	       MINUTES_PER_DAY;
}

/* summary.c */
int eorp_list_history(void *state, json_t *request,
		      struct command_reply *reply);

#endif
