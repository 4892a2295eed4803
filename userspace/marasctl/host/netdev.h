/* SPDX-License-Identifier: GPL-2.0-only */
/* An interface's state, addresses and routes. Errors are negative errnos. */
#ifndef MARASCTL_HOST_NETDEV_H
#define MARASCTL_HOST_NETDEV_H

#include <jansson.h>
#include <net/if.h>

#include "lib/address.h"

#define NETDEV_MAX_SAVED 256

struct netdev {
	bool is_up;
	bool is_loopback;
	bool has_carrier;
	unsigned int mtu;
	/* The bridge or bond that it is a port of, or 0. */
	int master;
	/* It grows whenever the carrier comes or goes. */
	uint32_t carrier_changes;
	/* Most tunnels have none. */
	bool has_link_address;
	uint8_t link_address[6];
};

struct netdev_entry {
	int ifindex;
	char name[IF_NAMESIZE];
	uint64_t tx_packets;
	uint64_t tx_bytes;
};

typedef void netdev_visitor(void *context, const struct netdev_entry *entry);

/* Visits every interface. The C library's list may miss some while they are changing. */
int netdev_visit(netdev_visitor *visit, void *context);
/* All is zero if there is no such interface. */
struct netdev netdev_get(int ifindex);
int netdev_set_up(int ifindex, bool up);
int netdev_add_address(int ifindex, const struct prefix *address);
int netdev_delete_address(int ifindex, const struct prefix *address);
/* Finds the first address that it has in @prefix, of the same length. */
bool netdev_find_address(int ifindex, const struct prefix *prefix,
			 struct prefix *found);
/* Returns 1 if it has an address other than an IPv6 link-local one, and else 0. */
int netdev_has_address(int ifindex);
/* Removes every address, and with them the routes. */
int netdev_flush(int ifindex);

/* Lists the addresses and routes that would not come back by themselves; or NULL. */
json_t *netdev_save(int ifindex);
int netdev_restore(const json_t *saved);

/*
 * An interface with a route of at least those bits into @prefix; or 0. Those in
 * @ignored, a list that ends with 0, do not count.
 */
int netdev_find_overlap(const int *ignored, const struct prefix *prefix,
			unsigned int min_bits, struct prefix *route);
/* The interface that a packet would leave by; or 0. */
int netdev_route_to(const struct address *destination);

#endif
