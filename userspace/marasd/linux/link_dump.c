// SPDX-License-Identifier: GPL-2.0-only
/*
 * Lists the host's links and addresses. getifaddrs would not do, since it
 * cannot tell a tentative address from a ready one.
 */
#include "marasd/linux/link_dump.h"

#include <arpa/inet.h>
#include <net/if_arp.h>

#include "lib/os/nl80211.h"
#include "lib/os/rtnetlink.h"

#define LINK_DUMP_LIMIT 65536
/* The kernel's MAX_NEST_DEV. */
#define LINK_MAX_DEPTH 8
/* IFF_LOWER_UP, whose header clashes with <net/if.h> in some C libraries. */
#define LINK_HAS_CARRIER (1 << 16)

static struct nlattr *link_find(struct nlmsghdr *message, int type)
{
	return nlmsg_find_attr(message, sizeof(struct ifinfomsg), type);
}

static bool link_kind_is(struct nlattr *info, int type, const char *kind)
{
	struct nlattr *found = netlink_find_nested(info, type);

	return found && nla_strcmp(found, kind) == 0;
}

static void link_read_stacking(struct host_link *link, struct nlmsghdr *message)
{
	struct nlattr *info = link_find(message, IFLA_LINKINFO);

	link->master = netlink_get_number(link_find(message, IFLA_MASTER));
	link->is_in_vrf = link_kind_is(info, IFLA_INFO_SLAVE_KIND, "vrf");
	link->is_virtual = netlink_find_nested(info, IFLA_INFO_KIND);
	/* For a veth this is its peer. */
	if (link->is_ethernet && !link_kind_is(info, IFLA_INFO_KIND, "veth") &&
	    !link_find(message, IFLA_LINK_NETNSID))
		link->parent =
			netlink_get_number(link_find(message, IFLA_LINK));
}

static void link_read(void *context, struct nlmsghdr *message)
{
	struct ifinfomsg *info = nlmsg_data(message);
	struct nlattr *name = link_find(message, IFLA_IFNAME);
	struct link_dump *dump = context;
	struct host_link *link;

	if (!name)
		return;
	link = table_add(&dump->links, &info->ifi_index);
	if (!link) {
		dump->is_partial = true;
		return;
	}
	nla_strlcpy(link->name, name, sizeof(link->name));
	link->is_ethernet = info->ifi_type == ARPHRD_ETHER;
	link->is_point_to_point = info->ifi_flags & IFF_POINTOPOINT;
	if (link->is_ethernet)
		nla_memcpy(link->link_address, link_find(message, IFLA_ADDRESS),
			   sizeof(link->link_address));
	link->has_carrier = info->ifi_flags & LINK_HAS_CARRIER;
	link->mtu = netlink_get_number(link_find(message, IFLA_MTU));
	link_read_stacking(link, message);
}

static void address_read(void *context, struct nlmsghdr *message)
{
	struct ifaddrmsg *info = nlmsg_data(message);
	struct nlattr *local = nlmsg_find_attr(message, sizeof(*info),
					       IFA_LOCAL);
	struct link_dump *dump = context;
	struct host_address new = { .key = { info->ifa_index,
					     dump->addresses.count } };
	struct host_address *address;

	if (!local)
		local = nlmsg_find_attr(message, sizeof(*info), IFA_ADDRESS);
	if (!local ||
	    (info->ifa_family != AF_INET && info->ifa_family != AF_INET6))
		return;
	new.prefix.address = address_from_bytes(nla_data(local),
						nla_len(local));
	new.prefix.bits = info->ifa_prefixlen;
	if (info->ifa_family == AF_INET6) {
		if (address_family(&new.prefix.address) != FAMILY_IPV6)
			return;
		/* The kernel lists these from the newest to the oldest. */
		new.key.place = ~new.key.place;
		new.is_tentative = (info->ifa_flags & IFA_F_TENTATIVE) != 0;
		new.is_duplicate = (info->ifa_flags & IFA_F_DADFAILED) != 0;
		new.is_leased = !(info->ifa_flags & IFA_F_PERMANENT);
		new.is_deprecated = (info->ifa_flags & IFA_F_DEPRECATED) != 0;
	} else {
		new.is_dynamic = !(info->ifa_flags & IFA_F_PERMANENT);
	}
	/* Keys sort as bytes. */
	new.key.place = htonl(new.key.place);
	address = table_add(&dump->addresses, &new.key);
	if (address)
		*address = new;
	else
		dump->is_partial = true;
}

int link_dump_take(struct link_dump *dump, struct error *error)
{
	struct ifaddrmsg addresses = { 0 };
	struct ifinfomsg links = { 0 };
	int result;

	dump->is_partial = false;
	table_init(&dump->links, sizeof(uint32_t), sizeof(struct host_link),
		   LINK_DUMP_LIMIT);
	table_init(&dump->addresses, offsetof(struct host_address, prefix),
		   sizeof(struct host_address), LINK_DUMP_LIMIT);
	result = rtnetlink_dump(RTM_GETLINK, &links, sizeof(links), link_read,
				dump);
	if (!result)
		result = rtnetlink_dump(RTM_GETADDR, &addresses,
					sizeof(addresses), address_read, dump);
	if (!result && !dump->is_partial)
		return 0;
	return error_set(
		error, "cannot list the host's interfaces and addresses: %s",
		result ? netlink_strerror(result) : "there are too many");
}

void link_dump_free(struct link_dump *dump)
{
	table_clear(&dump->links);
	table_clear(&dump->addresses);
}

static const struct host_link *radio_beneath(const struct link_dump *dump,
					     const struct host_link *upper,
					     int depth)
{
	const struct host_link *lower, *radio = NULL;

	if (!upper->is_virtual || depth == LINK_MAX_DEPTH)
		return NULL;
	table_for_each(lower, &dump->links) {
		if (radio || (lower->master != upper->ifindex &&
			      lower->ifindex != upper->parent))
			continue;
		if (!lower->is_virtual && nl80211_is_radio((int)lower->ifindex))
			return lower;
		radio = radio_beneath(dump, lower, depth + 1);
	}
	return radio;
}

const struct host_link *link_dump_radio_beneath(const struct link_dump *dump,
						const struct host_link *link)
{
	return radio_beneath(dump, link, 0);
}
