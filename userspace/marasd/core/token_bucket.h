/* SPDX-License-Identifier: GPL-2.0-only */
/* Rate limits. */
#ifndef MARASD_CORE_TOKEN_BUCKET_H
#define MARASD_CORE_TOKEN_BUCKET_H

#include "marasd/core/protocol.h"

/* The burst is one second's worth of tokens. A zeroed bucket is full. */
struct token_bucket {
	/* When it will be full again. */
	int64_t full_us;
};

/* Counts a refusal as NODE_RATE_LIMITED. */
static inline bool token_bucket_take(struct token_bucket *bucket,
				     struct node *node, unsigned int per_second)
{
	int64_t now_us = node_now_ms(node) * 1000;

	if (bucket->full_us < now_us)
		bucket->full_us = now_us;
	if (bucket->full_us >= now_us + 1000000) {
		node_count(node, NODE_RATE_LIMITED);
		return false;
	}
	bucket->full_us += 1000000 / per_second;
	return true;
}

#endif
