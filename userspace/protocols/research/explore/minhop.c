// SPDX-License-Identifier: GPL-2.0-only
/* The first baseline of explore: always a shortest path. */
#include "protocols/research/explore/selector.h"

#define MINHOP_MESSAGE_TYPE 227

static const struct parameter minhop_parameters[] = { CHOOSER_PARAMETERS(1000),
						      { 0 } };

static const struct chooser_policy minhop_policy = {
	.message_type = MINHOP_MESSAGE_TYPE,
};

static void minhop_start(void *state, struct node *node, const void *settings)
{
	chooser_start(state, node, settings, &minhop_policy);
}

const struct protocol_ops minhop_protocol = {
	.name = "minhop",
	.summary = "a baseline of explore: the fewest hops",
	.parameters = minhop_parameters,
	.settings_size = sizeof(struct chooser_settings),
	.message_type = MINHOP_MESSAGE_TYPE,
	.start = minhop_start,
	CHOOSER_OPS,
};
