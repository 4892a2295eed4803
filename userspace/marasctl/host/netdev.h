/* SPDX-License-Identifier: GPL-2.0-only */
/* An interface's state, addresses and routes. Errors are negative errnos. */
#ifndef MARASCTL_HOST_NETDEV_H
#define MARASCTL_HOST_NETDEV_H

#include <jansson.h>

#include "lib/address.h"

#define NETDEV_MAX_SAVED 256

bool netdev_is_up(int ifindex);
int netdev_set_up(int ifindex, bool up);
int netdev_add_address(int ifindex, const struct prefix *address);
int netdev_delete_address(int ifindex, const struct prefix *address);
/* Removes every address, and with them the routes. */
int netdev_flush(int ifindex);

/* A list of the addresses and routes that would not come back by themselves. */
json_t *netdev_save(int ifindex);
int netdev_restore(const json_t *saved);

/* Another interface with a route of at least those bits into @prefix; or 0. */
int netdev_find_overlap(int ifindex, const struct prefix *prefix,
			unsigned int min_bits, struct prefix *route);
/* The interface that a packet would leave by; or 0. */
int netdev_route_to(const struct address *destination);

#endif
