// SPDX-License-Identifier: GPL-2.0-only
/* Fuzzy multipath routing, with paths ranked by the packets that wait on them. */
#include "protocols/research/fuzzy/fuzzy.h"

#define FLWLAMR_MESSAGE_TYPE 232

static const struct seeker_policy flwlamr_policy = {
	.message_type = FLWLAMR_MESSAGE_TYPE,
	.ranks_by_load = true,
	FUZZY_POLICY,
};

static void flwlamr_start(void *state, struct node *node, const void *settings)
{
	seeker_start(state, node, settings, &flwlamr_policy);
}

const struct protocol_ops flwlamr_protocol = {
	.name = "flwlamr",
	.summary = "flwmr, but it prefers paths with short queues",
	.message_type = FLWLAMR_MESSAGE_TYPE,
	.start = flwlamr_start,
	FUZZY_OPS,
};
