/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASD_CORE_TOKEN_BUCKET_H
#define MARASD_CORE_TOKEN_BUCKET_H

#include "marasd/core/protocol.h"

/* A rate limit that allows one second's worth at once. Zeroed, it is full. */
struct budget {
	int64_t paid_until_us;
};

/* Counts a refusal as NODE_RATE_LIMITED. */
static inline bool budget_spend(struct budget *budget, struct node *node,
				unsigned int per_second)
{
	int64_t now_us = node_now_ms(node) * 1000;

	if (budget->paid_until_us < now_us)
		budget->paid_until_us = now_us;
	if (budget->paid_until_us >= now_us + 1000000) {
		node_count(node, NODE_RATE_LIMITED);
		return false;
	}
	budget->paid_until_us += 1000000 / per_second;
	return true;
}

#endif
