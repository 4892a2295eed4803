// SPDX-License-Identifier: GPL-2.0-only
/* Split Multipath Routing, by Lee and Gerla. See Documentation/research/paths.md. */
#include "protocols/research/dsr/path_discovery.h"

#define SMR_MESSAGE_TYPE 230

static const struct parameter smr_parameters[] = { SEEKER_MULTIPATH_PARAMETERS,
						   { 0 } };

static const struct seeker_policy smr_policy = {
	.message_type = SMR_MESSAGE_TYPE,
	.most_paths = 2,
};

static void smr_start(void *state, struct node *node, const void *settings)
{
	seeker_start(state, node, settings, &smr_policy);
}

const struct protocol_ops smr_protocol = {
	.name = "smr",
	.summary = "splits traffic over two maximally disjoint paths",
	.message_type = SMR_MESSAGE_TYPE,
	.start = smr_start,
	.parameters = smr_parameters,
	.settings_size = sizeof(struct seeker_settings),
	SEEKER_OPS,
};
