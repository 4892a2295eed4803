// SPDX-License-Identifier: GPL-2.0-only
/* Ad hoc On-Demand Distance Vector routing: see Documentation/research/aodv.md. */
#include "protocols/research/aodv/aodv.h"

static const struct parameter aodv_parameters[] = {
	AODV_PARAMETERS(1, false, false),
	{ 0 },
};

const struct protocol_ops aodv_protocol = {
	.name = "aodv",
	.summary = "RFC 3561: one next hop, found on demand",
	.parameters = aodv_parameters,
	.settings_size = sizeof(struct aodv_settings),
	.state_size = sizeof(struct aodv),
	.configure = aodv_configure,
	.start = aodv_start,
	.stop = aodv_stop,
	AODV_OPS,
};
