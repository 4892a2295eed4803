// SPDX-License-Identifier: GPL-2.0-only
/* A tap that sees only the services' packets. */
#include "support/service_tap.h"

static void service_tap_see(void *context, int from, int to,
			    const struct datagram *datagram)
{
	struct service_tap *tap = context;

	if (!datagram->is_service)
		return;
	tap->packets++;
	tap->bytes += datagram->length;
	tap->last_length = datagram->length;
	memcpy(tap->last, datagram->bytes, datagram->length);
}

void service_tap_start(struct service_tap *tap, struct network *network)
{
	*tap = (struct service_tap){ 0 };
	network_set_tap(network, service_tap_see, tap);
}
