// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gives the radio its addresses, with duplicate address detection (DAD). Only a
 * running daemon can ask the whole mesh, with its keys. So an address is taken
 * first, and changed if another node turns out to have it.
 */
#include <sodium.h>
#include <unistd.h>

#include "lib/os/sysctl.h"
#include "marasctl/field.h"
#include "marasctl/host/netdev.h"
#include "marasctl/join/name.h"
#include "marasctl/join/steps.h"
#include "marasctl/query.h"

#define MAX_ATTEMPTS 16
/* Floods get lost, and relays may be starting too. */
#define QUIET_PROBES 5
#define PROBE_INTERVAL_MS 1000

static int check_ipv6(struct join *join, struct error *error)
{
	struct join_family *ipv6 = &join->families[FAMILY_IPV6];
	int is_disabled = 1;

	sysctl_read(
		sysctl_of_interface(join->interface, "ipv6/disable_ipv6").text,
		&is_disabled);
	if (!ipv6->is_used || !is_disabled)
		return 0;
	if (ipv6->is_fixed || !join->families[FAMILY_IPV4].is_used)
		return error_set(
			error,
			"IPv6 is off on %s; run \"sysctl net/ipv6/conf/%s/disable_ipv6=0\"",
			join->interface, join->interface);
	printf("IPv6 is off on %s, so only IPv4 is used\n", join->interface);
	ipv6->is_used = false;
	return 0;
}

int join_check_prefixes(struct join *join, struct error *error)
{
	for (int i = 0; i < FAMILIES; i++) {
		struct join_family *family = &join->families[i];
		char other[IF_NAMESIZE];
		struct prefix route;

		if (!family->address.bits)
			family->address = name_prefix(join->name, i);
		if (family->is_used &&
		    if_indextoname(netdev_find_overlap(
					   join->wifi.ifindex, &family->address,
					   family->address.bits, &route),
				   other))
			return error_set(
				error,
				"%s has a route to %s/%u, inside the mesh's prefix; choose another name, or give every node another --prefix",
				other, address_string(&route.address),
				route.bits);
	}
	return 0;
}

static int address_add(struct join *join, struct join_family *family,
		       struct error *error)
{
	int result;

	if (!family->is_fixed)
		family->address = name_address(join->name, &family->address,
					       join->wifi.link_address,
					       family->attempts++);
	result = netdev_add_address(join->wifi.ifindex, &family->address);
	if (!result)
		return 0;
	return error_set(error, "cannot give %s the address %s: %s",
			 join->interface,
			 address_string(&family->address.address),
			 strerror(-result));
}

int join_add_addresses(struct join *join, struct error *error)
{
	if (check_ipv6(join, error))
		return -1;
	for (int i = 0; i < FAMILIES; i++)
		if (join->families[i].is_used &&
		    address_add(join, &join->families[i], error))
			return -1;
	return 0;
}

static int address_replace(struct join *join, struct join_family *family,
			   struct error *error)
{
	struct address_text taken = address_format(&family->address.address);

	if (family->is_fixed)
		return error_set(
			error,
			"another node has the address %s; give another, or leave --address out",
			taken.text);
	if (family->attempts >= MAX_ATTEMPTS)
		return error_set(
			error,
			"%d addresses were tried, and all are taken; give a free one with --address",
			MAX_ATTEMPTS);
	printf("another node has %s\n", taken.text);
	netdev_delete_address(join->wifi.ifindex, &family->address);
	return address_add(join, family, error);
}

/* Returns 1 if there is no conflict, 0 if the count must start again, or -1. */
static int dad_probe(struct join *join, struct error *error)
{
	json_auto_t *status = NULL;
	int result = 1;

	json_decref(query_ask("claim", error));
	/* The jitter keeps nodes that started together from staying in step. */
	usleep((PROBE_INTERVAL_MS / 2 +
		randombytes_uniform(PROBE_INTERVAL_MS)) *
	       1000);
	status = query_ask("status", error);
	if (!status)
		return -1;
	for (int i = 0; i < FAMILIES && result >= 0; i++) {
		struct join_family *family = &join->families[i];
		json_t *entry =
			field_find(status, "families", "address",
				   address_string(&family->address.address));

		if (family->is_used && !entry)
			result = 0;
		else if (json_array_size(json_object_get(entry, "duplicates")))
			result = address_replace(join, family, error);
	}
	return result;
}

int join_resolve_conflicts(struct join *join, struct error *error)
{
	for (int probes = 0, quiet = 0; quiet < QUIET_PROBES; probes++) {
		int result = dad_probe(join, error);

		if (result < 0)
			return -1;
		if (probes == MAX_ATTEMPTS * QUIET_PROBES * FAMILIES)
			return error_set(
				error,
				"marasd does not take up the address; see its log");
		quiet = result ? quiet + 1 : 0;
	}
	return 0;
}
