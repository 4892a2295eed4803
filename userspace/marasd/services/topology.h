/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Gathers every node's links, when asked to. The question is a flood, and the
 * answers go back hop by hop along the way that it came, so they need no route.
 */
#ifndef MARASD_SERVICES_TOPOLOGY_H
#define MARASD_SERVICES_TOPOLOGY_H

#include "marasd/core/node.h"

#define CENSUS_MESSAGE_TYPE 242
#define CENSUS_NODE_LIMIT 2048
#define CENSUS_LINK_LIMIT 16384
#define CENSUS_QUESTION_LIMIT 4
#define CENSUS_MAX_SPREAD_MS 20000
#define CENSUS_QUALITY_UNKNOWN 255

struct census_node {
	struct address address;
	/* Its address in the other family, or "any". */
	struct address other;
};

struct census_link_key {
	struct address source;
	struct address target;
	uint8_t is_wired;
};

/* As its source sees it. Qualities are per cent. */
struct census_link {
	struct census_link_key key;
	uint8_t quality_in;
	uint8_t quality_out;
};

/* A question that was heard, and the way back to its asker. */
struct census_question {
	struct census *census;
	struct address asker;
	uint16_t sequence;
	struct neighbour_key parent;
	int64_t expires_ms;
	struct timer answer;
};

/* What only the platform knows. */
struct census_ops {
	bool (*is_wired)(void *context, uint32_t ifindex);
	struct address (*other_address)(void *context);
};

struct census {
	struct service service;
	const struct census_ops *ops;
	struct census_question questions[CENSUS_QUESTION_LIMIT];
	struct budget hearings;
	struct budget relays;
	/* The answers to this node's own questions, until @forget. */
	struct table nodes;
	struct table links;
	bool is_cut_short;
	struct timer forget;
};

void census_start(struct census *census, struct node *node,
		  const struct census_ops *ops);
/* Each node answers at a random time within @spread_ms. Answers add up. */
void census_ask(struct census *census, unsigned int spread_ms);
void census_forget(struct census *census);

#endif
