// SPDX-License-Identifier: GPL-2.0-only
/* Dynamic Source Routing, after RFC 4728. See Documentation/research/paths.md. */
#include "protocols/research/dsr/path_discovery.h"

#define DSR_MESSAGE_TYPE 229

static const struct parameter dsr_parameters[] = { SEEKER_PARAMETERS(true),
						   { 0 } };

static const struct seeker_policy dsr_policy = {
	.message_type = DSR_MESSAGE_TYPE,
	.most_paths = 1,
};

static void dsr_start(void *state, struct node *node, const void *settings)
{
	seeker_start(state, node, settings, &dsr_policy);
}

const struct protocol_ops dsr_protocol = {
	.name = "dsr",
	.summary = "after RFC 4728: one whole path, from caches where it can",
	.message_type = DSR_MESSAGE_TYPE,
	.start = dsr_start,
	.parameters = dsr_parameters,
	.settings_size = sizeof(struct seeker_settings),
	SEEKER_OPS,
};
