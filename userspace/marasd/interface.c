// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/interface.h"

#include <errno.h>
#include <ifaddrs.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <unistd.h>

static const struct ifaddrs *ifaddrs_find(const struct ifaddrs *entry,
					  const char *name, int family)
{
	for (; entry; entry = entry->ifa_next)
		if (entry->ifa_addr && entry->ifa_addr->sa_family == family &&
		    strcmp(entry->ifa_name, name) == 0)
			return entry;
	return NULL;
}

static struct prefix ifaddrs_prefix(const struct ifaddrs *entry)
{
	const struct sockaddr_in *address = (void *)entry->ifa_addr;
	const struct sockaddr_in *mask = (void *)entry->ifa_netmask;

	return (struct prefix){
		address_from_bytes(&address->sin_addr,
				   sizeof(address->sin_addr)),
		__builtin_popcount(mask->sin_addr.s_addr),
	};
}

static bool prefix_equal(const struct prefix *a, const struct prefix *b)
{
	return a->bits == b->bits && address_equal(&a->address, &b->address);
}

static int interfaces_add(struct interface_set *set, const struct ifaddrs *all,
			  const char *name, struct error *error)
{
	const struct ifaddrs *link = ifaddrs_find(all, name, AF_PACKET);
	const struct ifaddrs *ip = ifaddrs_find(all, name, AF_INET);
	const struct sockaddr_ll *hardware = link ? (void *)link->ifa_addr :
						    NULL;
	struct interface *interface = &set->members[set->count];
	struct prefix prefix;

	if (!link && !if_nametoindex(name))
		return error_set(
			error,
			"there is no interface %s; \"ip link\" lists them",
			name);
	if (!link || hardware->sll_hatype != ARPHRD_ETHER)
		return error_set(
			error,
			"%s is neither a radio nor Ethernet; name one that is",
			name);
	if (!ip)
		return error_set(
			error,
			"%s has no IPv4 address; add one with \"ip addr add 192.0.2.1/24 dev %s\"",
			name, name);
	prefix = ifaddrs_prefix(ip);
	if (prefix.bits == 32)
		return error_set(
			error,
			"%s has a /32 address, which leaves no room for a mesh; replace it with one such as %s/24",
			name, address_string(&prefix.address));
	if (!prefix_has_host(&prefix, &prefix.address))
		return error_set(
			error,
			"%s has the address %s/%u, which no host can have; replace it with one such as 192.0.2.1/24",
			name, address_string(&prefix.address), prefix.bits);
	if (set->count && !prefix_equal(&prefix, &set->prefix))
		return error_set(
			error,
			"%s and %s have different first addresses; give both %s/%u",
			set->members[0].name, name,
			address_string(&set->prefix.address), set->prefix.bits);

	set->prefix = prefix;
	snprintf(interface->name, sizeof(interface->name), "%s", name);
	interface->ifindex = hardware->sll_ifindex;
	set->count++;
	return 0;
}

int interfaces_find(struct interface_set *set, const struct options *options,
		    struct error *error)
{
	struct ifaddrs *all;
	int result = 0;

	set->count = 0;
	if (getifaddrs(&all))
		return error_set(error, "cannot list the interfaces: %m");
	for (size_t i = 0; i < options->interface_count; i++)
		if (interfaces_add(set, all, options->interfaces[i], error))
			result = -1;
	freeifaddrs(all);
	return result;
}

bool interfaces_equal(const struct interface_set *a,
		      const struct interface_set *b)
{
	if (a->count != b->count)
		return false;
	for (size_t i = 0; i < a->count; i++)
		if (a->members[i].ifindex != b->members[i].ifindex)
			return false;
	return !a->count || prefix_equal(&a->prefix, &b->prefix);
}

const char *interfaces_name(const struct interface_set *set, uint32_t ifindex)
{
	for (size_t i = 0; i < set->count; i++)
		if (set->members[i].ifindex == ifindex)
			return set->members[i].name;
	return "";
}

int interfaces_watch(struct error *error)
{
	struct sockaddr_nl address = {
		.nl_family = AF_NETLINK,
		.nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR,
	};
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
			NETLINK_ROUTE);

	if (fd >= 0 &&
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	error_set(error, "cannot watch the interfaces: %m");
	if (fd >= 0)
		close(fd);
	return -1;
}

/*
 * Everything is looked up again, so little is read. But an interface that left
 * and came back looks the same, though the module has forgotten it.
 */
bool interfaces_drain(int fd, const struct interface_set *set)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
	} event;
	bool removed = false;
	ssize_t length;

	while ((length = recv(fd, &event, sizeof(event), 0)) >= 0 ||
	       errno == ENOBUFS)
		if (length == sizeof(event) &&
		    event.header.nlmsg_type == RTM_DELLINK &&
		    event.link.ifi_family == AF_UNSPEC &&
		    *interfaces_name(set, event.link.ifi_index))
			removed = true;
	return removed;
}
