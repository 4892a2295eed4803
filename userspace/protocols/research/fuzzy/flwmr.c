// SPDX-License-Identifier: GPL-2.0-only
/* Fuzzy multipath routing, with paths ranked by their hops. */
#include "protocols/research/fuzzy/fuzzy.h"

#define FLWMR_MESSAGE_TYPE 231

static const struct seeker_policy flwmr_policy = {
	.message_type = FLWMR_MESSAGE_TYPE,
	FUZZY_POLICY,
};

static void flwmr_start(void *state, struct node *node, const void *settings)
{
	seeker_start(state, node, settings, &flwmr_policy);
}

const struct protocol_ops flwmr_protocol = {
	.name = "flwmr",
	.summary = "copies urgent packets over disjoint paths, by fuzzy rules",
	.message_type = FLWMR_MESSAGE_TYPE,
	.start = flwmr_start,
	FUZZY_OPS,
};
