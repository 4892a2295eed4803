// SPDX-License-Identifier: GPL-2.0-only
/* Gives gateways the slots by which connections stay with them. */
#include "marasd/router/steering.h"

struct address slot_next_hop(enum family family, unsigned int slot)
{
	struct address hop;

	address_parse(&hop, family == FAMILY_IPV4 ? "169.254.0.0" : "fe80::");
	hop.bytes[ADDRESS_MAX_LENGTH - 1] = slot;
	return hop;
}

void steering_recall(void *context, const struct fib_route *route)
{
	struct steering *steering = context;
	uint32_t slot = route->key.table - SLOT_TABLES;

	if (route->is_ours && slot && slot <= SLOTS &&
	    route->type == RTN_UNICAST)
		steering->gateways[slot] = route->far_node;
}

static unsigned int steering_find(const struct steering *steering,
				  const struct address *gateway)
{
	unsigned int slot = SLOTS;

	while (slot && !address_equal(&steering->gateways[slot], gateway))
		slot--;
	return slot;
}

void steering_choose(struct steering *steering, const struct uplinks *uplinks)
{
	steering->slot = 0;
	if (!uplinks->is_in_use || address_is_any(&uplinks->chosen))
		return;
	steering->slot = steering_find(steering, &uplinks->chosen) ?:
				 steering_find(steering,
					       &(struct address){ 0 });
	if (!steering->slot)
		steering->slot = SLOTS - steering->reused++ % SLOTS;
	steering->gateways[steering->slot] = uplinks->chosen;
}
