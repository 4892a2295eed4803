// SPDX-License-Identifier: GPL-2.0-only
/* Picks the mesh's prefixes and this node's addresses from a link dump. */
#include "marasd/linux/interface.h"

#include <errno.h>

#include "lib/os/rtnetlink.h"
#include "marasd/linux/log.h"

struct scan {
	struct interface_set *set;
	const struct interface_set *before;
	const struct link_dump *dump;
	const bool *families;
};

static const struct host_link *link_named(const struct link_dump *dump,
					  const char *name)
{
	const struct host_link *link;

	table_for_each(link, &dump->links)
		if (strcmp(link->name, name) == 0)
			return link;
	return NULL;
}

static const struct host_link *link_renamed(const struct link_dump *dump,
					    const struct interface_set *before,
					    const char *name)
{
	for (size_t i = 0; i < before->count; i++) {
		const struct interface *old = &before->members[i];

		if (strcmp(old->given_name, name) == 0 && !old->was_removed)
			return table_find(&dump->links, &old->ifindex);
	}
	return NULL;
}

/* A port's packets go to its master, and a VRF's reach the hooks in its name. */
static int link_refuse_enslaved(const struct link_dump *dump,
				const struct host_link *link,
				struct error *error)
{
	const struct host_link *master = table_find(&dump->links,
						    &link->master);

	return error_set(
		error,
		"%s is enslaved to %s, which takes its packets; %srun \"ip link set %s nomaster\"",
		link->name, master ? master->name : "another interface",
		link->is_in_vrf ?
			"" :
			"move its address there and name that instead, or ",
		link->name);
}

static void interface_note_radio(struct interface *interface,
				 const struct interface_set *before,
				 const struct host_link *radio)
{
	const struct interface *old = interfaces_by_index(before,
							  interface->ifindex);

	if (!radio)
		return;
	memcpy(interface->radio_beneath, radio->name, IF_NAMESIZE);
	if (!old || !*old->radio_beneath)
		log_warning(
			"%s hides the TX status and bit rates of the radio %s, so no frame is salvaged and its links pass for cables; route on %s itself if you can",
			interface->name, radio->name, radio->name);
}

static int interfaces_add(const struct scan *scan, const struct host_link *link,
			  const char *name, struct error *error)
{
	struct interface_set *set = scan->set;
	struct interface *interface = &set->members[set->count];

	if (!link)
		return error_set(
			error,
			"there is no interface %s; \"ip link\" lists them",
			name);
	if (!link->is_ethernet && !link->is_point_to_point)
		return error_set(
			error,
			"%s is neither a radio nor Ethernet; name one that is, or a tunnel with one local and one remote end",
			name);
	if (link->master)
		return link_refuse_enslaved(scan->dump, link, error);
	if (interfaces_by_index(set, link->ifindex))
		return 0;
	*interface = (struct interface){ .ifindex = link->ifindex,
					 .is_tunnel = !link->is_ethernet,
					 .has_carrier = link->has_carrier };
	memcpy(interface->name, link->name, IF_NAMESIZE);
	memcpy(interface->link_address, link->link_address, ETH_ALEN);
	snprintf(interface->given_name, IF_NAMESIZE, "%s", name);
	interface->ethernet_mtu = link->is_ethernet ? link->mtu : 0;
	interface_note_radio(interface, scan->before,
			     link_dump_radio_beneath(scan->dump, link));
	set->count++;
	return 0;
}

/* The next address of an interface, oldest first, from *@place on. */
static const struct host_address *address_next(
	const struct scan *scan, const struct interface *interface,
	size_t *place)
{
	const struct table *addresses = &scan->dump->addresses;

	while (*place < addresses->count) {
		const struct host_address *address =
			addresses->entries[(*place)++];

		if (address->key.ifindex == interface->ifindex &&
		    scan->families[address_family(&address->prefix.address)])
			return address;
	}
	return NULL;
}

#define interface_for_each_address(address, scan, interface) \
	for (size_t place = 0;                               \
	     ((address) = address_next(scan, interface, &place));)

/*
 * Whether its prefix can be a mesh. One from a router's advertisement is that
 * router's network, whose hosts would be cut off.
 */
static bool address_defines_mesh(const struct host_address *address)
{
	const struct prefix *prefix = &address->prefix;

	return prefix->bits < 8 * address_length(&prefix->address) &&
	       prefix_has_host(prefix, &prefix->address) &&
	       !address->is_leased && !address->is_duplicate;
}

static bool address_joins(const struct host_address *address,
			  const struct prefix *mesh)
{
	return address_defines_mesh(address) &&
	       address->prefix.bits == mesh->bits &&
	       prefix_contains(mesh, &address->prefix.address);
}

/* Static beats DHCP, which beats the 169.254.0.0/16 that a host takes when DHCP fails. */
static int address_intent(const struct host_address *address)
{
	struct prefix link_local;

	prefix_parse(&link_local, "169.254.0.0/16");
	if (prefix_contains(&link_local, &address->prefix.address))
		return 0;
	return address->is_dynamic ? 1 : 2;
}

/* Counts the interfaces that have an address in that prefix. */
static int prefix_reach(const struct scan *scan, const struct prefix *prefix)
{
	const struct host_address *address;
	int count = 0;

	for (size_t i = 0; i < scan->set->count; i++) {
		interface_for_each_address(address, scan,
					   &scan->set->members[i]) {
			if (address_joins(address, prefix)) {
				count++;
				break;
			}
		}
	}
	return count;
}

/* The less that changes, the better: a new address restarts the node. */
static int address_continuity(const struct host_address *address,
			      const struct prefix *before)
{
	bool stays = address_joins(address, before);

	if (stays && address->is_tentative)
		return 3;
	if (stays)
		return prefix_equal(&address->prefix, before) ? 5 : 4;
	return address->is_tentative ? 1 : 2;
}

/* A byte for each criterion, so that the order of arrival decides only ties. */
static int address_preference(const struct scan *scan,
			      const struct host_address *address,
			      const struct prefix *before)
{
	if (!address_defines_mesh(address))
		return 0;
	return address_intent(address) << 24 |
	       prefix_reach(scan, &address->prefix) << 16 |
	       address_continuity(address, before) << 8 |
	       !address->is_deprecated;
}

static void addressing_choose(const struct scan *scan, enum family family,
			      const struct prefix *before)
{
	struct interface_set *set = scan->set;
	const struct host_address *address;
	int best = 0;

	for (size_t i = 0; i < set->count; i++) {
		interface_for_each_address(address, scan, &set->members[i]) {
			int preference = address_preference(scan, address,
							    before);

			if (address_family(&address->prefix.address) !=
				    family ||
			    preference <= best)
				continue;
			best = preference;
			set->families[family].prefix = address->prefix;
		}
	}
}

/* Returns false if there is no room. */
static bool addressing_add(struct addressing *addressing,
			   const struct address *address)
{
	if (address_equal(address, &addressing->prefix.address))
		return true;
	for (size_t i = 0; i < addressing->alias_count; i++)
		if (address_equal(address, &addressing->aliases[i]))
			return true;
	if (addressing->alias_count == ALIAS_LIMIT)
		return false;
	addressing->aliases[addressing->alias_count++] = *address;
	return true;
}

/* Returns whether it is in a mesh, or will be when its address is ready. */
static bool interface_add_addresses(const struct scan *scan,
				    struct interface *interface)
{
	const struct host_address *address;
	bool is_member = false;

	interface_for_each_address(address, scan, interface) {
		const struct address *own = &address->prefix.address;
		enum family family = address_family(own);
		struct addressing *addressing = &scan->set->families[family];

		if (address_is_any(&addressing->prefix.address) ||
		    !prefix_has_host(&addressing->prefix, own))
			continue;
		if (address->is_duplicate)
			log_warning(
				"duplicate address: a neighbour has %s too, so the kernel does not use it; give one of them another",
				address_string(own));
		is_member |= address_joins(address, &addressing->prefix);
		if (address->is_tentative)
			continue;
		interface->carries[family] |=
			address_joins(address, &addressing->prefix);
		if (!addressing_add(addressing, own))
			log_warning(
				"%s is not routed: a node has at most %d addresses in each family",
				address_string(own), ALIAS_LIMIT + 1);
	}
	return is_member;
}

/* Returns 0 for an address that was never meant for the mesh. */
static int address_explain(const struct scan *scan, const char *name,
			   const struct host_address *address,
			   struct error *error)
{
	const struct address *own = &address->prefix.address;
	struct prefix mesh = prefix_network(
		&scan->set->families[address_family(own)].prefix);
	bool is_ipv4 = address_family(own) == FAMILY_IPV4;

	if (address_defines_mesh(address))
		return error_set(
			error,
			"%s has %s/%u, but the mesh is %s/%u; give it an address in that prefix",
			name, address_string(own), address->prefix.bits,
			address_string(&mesh.address), mesh.bits);
	if (address->prefix.bits == 8 * address_length(own) &&
	    !address->is_leased)
		return error_set(
			error,
			"%s has a /%u address, which leaves no room for a mesh; replace it with one such as %s/%u",
			name, address->prefix.bits, address_string(own),
			is_ipv4 ? 24 : 64);
	if (is_ipv4)
		return error_set(
			error,
			"%s has the address %s/%u, which no host can have; replace it with one such as 192.0.2.1/24",
			name, address_string(own), address->prefix.bits);
	if (address->is_duplicate)
		return error_set(
			error,
			"%s cannot use %s, which a neighbour has too; replace it with another",
			name, address_string(own));
	return 0;
}

static int interface_explain(const struct scan *scan,
			     const struct interface *interface,
			     struct error *error)
{
	const struct host_address *address;

	interface_for_each_address(address, scan, interface)
		if (address_explain(scan, interface->name, address, error))
			return -1;
	return error_set(
		error, "%s has no %s; add one with \"ip addr add %s dev %s\"",
		interface->name,
		!scan->families[FAMILY_IPV6] ?
			"IPv4 address" :
		!scan->families[FAMILY_IPV4] ?
			"static IPv6 address" :
			"IPv4 address and no static IPv6 address",
		scan->families[FAMILY_IPV4] ? "192.0.2.1/24" : "2001:db8::1/64",
		interface->name);
}

static bool interfaces_carry(const struct interface_set *set,
			     enum family family)
{
	for (size_t i = 0; i < set->count; i++)
		if (set->members[i].carries[family])
			return true;
	return false;
}

int interfaces_find(struct interface_set *set,
		    const struct interface_set *before,
		    const struct link_dump *dump,
		    const struct interface_names *wanted, const bool *families,
		    struct error *error)
{
	struct scan scan = { set, before, dump, families };
	int result = 0;

	memset(set, 0, sizeof(*set));
	for (size_t i = 0; i < wanted->count; i++) {
		const char *name = wanted->names[i];
		const struct host_link *link = link_named(dump, name);

		if (!link)
			link = link_renamed(dump, before, name);
		result |= interfaces_add(&scan, link, name, error);
	}
	for (int family = 0; family < FAMILIES; family++)
		addressing_choose(&scan, family,
				  &before->families[family].prefix);
	for (size_t i = 0; i < set->count; i++)
		if (!interface_add_addresses(&scan, &set->members[i]) &&
		    !result)
			result = interface_explain(&scan, &set->members[i],
						   error);
	for (int family = 0; family < FAMILIES; family++)
		if (!interfaces_carry(set, family))
			set->families[family] = (struct addressing){ 0 };
	return result;
}

const struct interface *interfaces_by_index(const struct interface_set *set,
					    uint32_t ifindex)
{
	for (size_t i = 0; i < set->count; i++)
		if (set->members[i].ifindex == ifindex)
			return &set->members[i];
	return NULL;
}

const char *interfaces_name(const struct interface_set *set, uint32_t ifindex)
{
	const struct interface *interface = interfaces_by_index(set, ifindex);

	if (ifindex == NODE_ALIAS_IFINDEX)
		return "lo";
	return interface ? interface->name : "";
}

int interfaces_watch(struct error *error)
{
	/* The last two tell when another program changes forwarding or rp_filter. */
	int fd = rtnetlink_watch(RTMGRP_LINK | RTMGRP_IPV4_IFADDR |
				 RTMGRP_IPV6_IFADDR |
				 1 << (RTNLGRP_IPV4_NETCONF - 1) |
				 1 << (RTNLGRP_IPV6_NETCONF - 1));

	return fd < 0 ? error_set(error, "cannot watch the interfaces: %m") :
			fd;
}

/*
 * The caller lists all interfaces again, so only removals are noted. An interface
 * that left and came back would look the same, though the module has forgotten it.
 */
void interfaces_drain(int fd, struct interface_set *set)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
	} event;
	ssize_t length;

	while ((length = recv(fd, &event, sizeof(event), 0)) >= 0 ||
	       errno == ENOBUFS) {
		bool is_removal = length == sizeof(event) &&
				  event.header.nlmsg_type == RTM_DELLINK &&
				  event.link.ifi_family == AF_UNSPEC;

		for (size_t i = 0; i < set->count; i++) {
			struct interface *member = &set->members[i];

			member->may_have_changed |= length < 0;
			member->was_removed |=
				is_removal &&
				member->ifindex ==
					(uint32_t)event.link.ifi_index;
		}
	}
}
