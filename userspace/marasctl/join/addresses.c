// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gives every interface the same addresses, with duplicate address detection (DAD). Only a
 * running daemon can ask the whole mesh, with its keys. So an address is taken
 * first, and changed if another node turns out to have it.
 */
#include <sodium.h>
#include <unistd.h>

#include "lib/os/netlink.h"
#include "lib/os/sysctl.h"
#include "marasctl/control/query.h"
#include "marasctl/host/netdev.h"
#include "marasctl/join/name.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/field.h"

#define MAX_ATTEMPTS 16
/* Floods get lost, and relays may be starting too. */
#define QUIET_PROBES 5
#define PROBE_INTERVAL_MS 1000

static int check_ipv6(struct join *join, const char *interface,
		      struct error *error)
{
	struct plan_family *ipv6 = &join->plan.families[FAMILY_IPV6];
	int is_disabled = 1;

	sysctl_read(sysctl_of_interface(interface, "ipv6/disable_ipv6").text,
		    &is_disabled);
	if (!ipv6->is_used || !is_disabled)
		return 0;
	if (ipv6->is_fixed || !join->plan.families[FAMILY_IPV4].is_used)
		return error_set(
			error,
			"IPv6 is off on %s; run \"sysctl net/ipv6/conf/%s/disable_ipv6=0\"",
			interface, interface);
	printf("IPv6 is off on %s, so only IPv4 is used\n", interface);
	ipv6->is_used = false;
	return 0;
}

int join_check_prefixes(struct join *join, struct error *error)
{
	int taken[PLAN_MAX_INTERFACES + 1] = { 0 };

	for (size_t i = 0; i < join->plan.interface_count; i++)
		taken[i] = join->plan.interfaces[i].ifindex;
	for (int i = 0; i < FAMILIES; i++) {
		struct plan_family *family = &join->plan.families[i];
		char other[IF_NAMESIZE];
		struct prefix route;

		if (!family->address.bits)
			family->address = name_prefix(join->plan.name, i);
		if (family->is_used &&
		    if_indextoname(netdev_find_overlap(taken, &family->address,
						       family->address.bits,
						       &route),
				   other))
			return error_set(
				error,
				"%s has a route to %s/%u, inside the mesh's prefix; choose another name, or give every node another --prefix",
				other, address_string(&route.address),
				route.bits);
	}
	return 0;
}

/* The address is a hash of the first MAC address, or random if there are only tunnels. */
static void address_pick(struct plan *plan, struct plan_family *family)
{
	struct netdev first = { 0 };

	plan_for_each_interface(interface, plan)
		if (!first.has_link_address)
			first = netdev_get(interface->ifindex);
	if (!first.has_link_address)
		randombytes_buf(first.link_address, sizeof(first.link_address));
	family->address = name_address(plan->name, &family->address,
				       first.link_address, family->attempts++);
}

int addresses_add(struct join *join, struct plan_interface *interface,
		  struct error *error)
{
	for (int i = 0; i < FAMILIES; i++) {
		const struct prefix *own = &join->plan.families[i].address;
		struct prefix found;
		int result;

		if (!join->plan.families[i].is_used ||
		    netdev_find_address(interface->ifindex, own, &found))
			continue;
		result = netdev_add_address(interface->ifindex, own);
		if (result)
			return error_set(error,
					 "cannot give %s the address %s: %s",
					 interface->name,
					 address_string(&own->address),
					 netlink_strerror(result));
	}
	return 0;
}

static int addresses_add_everywhere(struct join *join, struct error *error)
{
	plan_for_each_interface(interface, &join->plan)
		if (addresses_add(join, interface, error))
			return -1;
	return 0;
}

int join_add_addresses(struct join *join, struct error *error)
{
	struct plan *plan = &join->plan;

	plan_for_each_interface(interface, plan)
		if (check_ipv6(join, interface->name, error))
			return -1;
	for (int i = 0; i < FAMILIES; i++)
		if (plan->families[i].is_used && !plan->families[i].is_fixed)
			address_pick(plan, &plan->families[i]);
	return addresses_add_everywhere(join, error);
}

static int address_replace(struct join *join, struct plan_family *family,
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
	plan_for_each_interface(interface, &join->plan)
		netdev_delete_address(interface->ifindex, &family->address);
	address_pick(&join->plan, family);
	return addresses_add_everywhere(join, error);
}

/* Returns 1 for no conflict, 0 if an address is not yet in use or was changed, or -1. */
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
		struct plan_family *family = &join->plan.families[i];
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
