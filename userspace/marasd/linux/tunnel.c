// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sets up the tunnel device, which is VXLAN-GPE in external mode.
 *
 * Unlike IPIP and GRE, one such device serves all four pairs of families, and
 * its module adds no fallback devices to the host. Its UDP source port is a
 * hash of the inner flow, so relays tell flows apart without looking inside.
 */
#include "marasd/linux/tunnel.h"

#include <arpa/inet.h>
#include <linux/lwtunnel.h>
#include <sys/param.h>

#include "lib/os/rtnetlink.h"
#include "lib/os/sysctl.h"

#define GUARD_TABLE "maras_tunnel"
/* IP, UDP and VXLAN. */
#define OVERHEAD_IPV4 (20 + 8 + 8)
#define OVERHEAD_IPV6 (40 + 8 + 8)
#define MAX_OUTER_MTU 1500
/* With less, the kernel would turn IPv6 off on the device. */
#define MIN_INNER_MTU 1280
/* The kernel's TUNNEL_CSUM. IPv6 drops UDP that has no checksum. */
#define ENCAP_CHECKSUM 1

static bool has_family(const struct interface_set *set, enum family family)
{
	return !address_is_any(&set->families[family].prefix.address);
}

/*
 * The device listens on every interface. Only mesh nodes may reach it, and no
 * host behind this one may pass for a mesh node at another's.
 */
static void guard_print(FILE *out, const void *context)
{
	const struct interface_set *set = context;

	nftable_print_mesh(out, set);
	fputs("chain input { type filter hook input priority filter\n", out);
	for (int family = 0; family < FAMILIES; family++) {
		struct prefix mesh =
			prefix_network(&set->families[family].prefix);

		if (has_family(set, family))
			fprintf(out,
				"udp dport %d iif @mesh %s saddr %s/%u accept\n",
				TUNNEL_UDP_PORT,
				family == FAMILY_IPV4 ? "ip" : "ip6",
				address_string(&mesh.address), mesh.bits);
	}
	fprintf(out,
		"udp dport %d drop\n}\n"
		"chain forward { type filter hook forward priority filter\n"
		"udp dport %d iif != @mesh oif @mesh drop\n}\n",
		TUNNEL_UDP_PORT, TUNNEL_UDP_PORT);
}

static int device_create(struct nl_sock *socket, struct error *error)
{
	struct nl_msg *request = rtnetlink_link_request(
		RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);
	struct nlattr *info, *data;

	nla_put_string(request, IFLA_IFNAME, TUNNEL_NAME);
	info = nla_nest_start(request, IFLA_LINKINFO);
	nla_put_string(request, IFLA_INFO_KIND, "vxlan");
	data = nla_nest_start(request, IFLA_INFO_DATA);
	nla_put_u8(request, IFLA_VXLAN_COLLECT_METADATA, 1);
	nla_put_u8(request, IFLA_VXLAN_LEARNING, 0);
	nla_put_flag(request, IFLA_VXLAN_GPE);
	nla_put_u16(request, IFLA_VXLAN_PORT, htons(TUNNEL_UDP_PORT));
	nla_nest_end(request, data);
	nla_nest_end(request, info);
	return netlink_call(socket, request,
			    "create " TUNNEL_NAME
			    ", which needs the kernel's module vxlan",
			    error);
}

static unsigned int device_mtu(const struct interface_set *set,
			       const struct link_dump *dump)
{
	unsigned int mtu = MAX_OUTER_MTU;
	unsigned int overhead = has_family(set, FAMILY_IPV6) ? OVERHEAD_IPV6 :
							       OVERHEAD_IPV4;

	for (size_t i = 0; i < set->count; i++) {
		const struct host_link *link =
			table_find(&dump->links, &set->members[i].ifindex);

		if (link)
			mtu = MIN(mtu, link->mtu);
	}
	return MAX(mtu, MIN_INNER_MTU + overhead) - overhead;
}

static void device_send_address(const struct tunnel *tunnel, int type,
				const struct address *address)
{
	struct prefix host = { *address, 8 * address_length(address) };
	struct nl_msg *request =
		rtnetlink_address_request(type, 0, (int)tunnel->ifindex, &host);

	nla_put_u32(request, IFA_FLAGS, IFA_F_NODAD | IFA_F_NOPREFIXROUTE);
	rtnetlink_exchange(request, NULL, NULL);
}

/* It has the node's addresses, so that the host's own packets come from those. */
static void device_set_addresses(const struct tunnel *tunnel,
				 const struct interface_set *set,
				 const struct link_dump *dump)
{
	const struct host_address *old;

	for (int family = 0; family < FAMILIES; family++)
		if (has_family(set, family))
			device_send_address(
				tunnel, RTM_NEWADDR,
				&set->families[family].prefix.address);
	table_for_each(old, &dump->addresses) {
		const struct address *address = &old->prefix.address;
		const struct prefix *own =
			&set->families[address_family(address)].prefix;

		if (old->key.ifindex == tunnel->ifindex &&
		    !address_equal(address, &own->address))
			device_send_address(tunnel, RTM_DELADDR, address);
	}
}

/* They go with the device, so nothing has to be put back. */
static void device_set_sysctl(const char *setting, int wanted)
{
	struct sysctl_name name = sysctl_of_interface(TUNNEL_NAME, setting);
	int value;

	if (!sysctl_read(name.text, &value) && value != wanted)
		sysctl_write(name.text, wanted);
}

static void device_set_sysctls(const struct interface_set *set)
{
	device_set_sysctl("ipv4/forwarding", 1);
	device_set_sysctl("ipv4/send_redirects", 0);
	device_set_sysctl("ipv4/accept_redirects", 0);
	device_set_sysctl("ipv4/accept_local", 1);
	/* Replies take no tunnel. Without an address, even a loose filter is strict. */
	device_set_sysctl("ipv4/rp_filter",
			  has_family(set, FAMILY_IPV4) ? 2 : 0);
	device_set_sysctl("ipv6/accept_redirects", 0);
	device_set_sysctl("ipv6/accept_ra", 0);
	/* No link-local address. */
	device_set_sysctl("ipv6/addr_gen_mode", 1);
}

/* Each change causes an event that leads here again, so only what differs is set. */
static int device_configure(const struct tunnel *tunnel, struct nl_sock *socket,
			    const struct interface_set *set,
			    struct error *error)
{
	const struct host_link *link;
	struct nl_msg *request;
	struct link_dump dump;
	int result = link_dump_take(&dump, error);

	link = table_find(&dump.links, &tunnel->ifindex);
	device_set_sysctls(set);
	if (link &&
	    (!link->has_carrier || link->mtu != device_mtu(set, &dump))) {
		request = rtnetlink_up_request((int)tunnel->ifindex, true);
		nla_put_u32(request, IFLA_MTU, device_mtu(set, &dump));
		result = netlink_call(socket, request, "bring up " TUNNEL_NAME,
				      error);
	}
	if (!result)
		device_set_addresses(tunnel, set, &dump);
	link_dump_free(&dump);
	return result;
}

int tunnel_open(struct tunnel *tunnel, const struct interface_set *interfaces,
		struct error *error)
{
	struct nl_sock *socket = netlink_open(NETLINK_ROUTE);
	int result = if_nametoindex(TUNNEL_NAME) ? 0 :
						   device_create(socket, error);

	tunnel->ifindex = if_nametoindex(TUNNEL_NAME);
	tunnel->guard.name = GUARD_TABLE;
	if (!result)
		result = nftable_set(&tunnel->guard, guard_print, interfaces,
				     error);
	if (!result)
		result = device_configure(tunnel, socket, interfaces, error);
	/* It is only set down, since deleting it would cause an event and a retry at once. */
	if (result && tunnel->ifindex)
		netlink_exchange(socket,
				 rtnetlink_up_request((int)tunnel->ifindex,
						      false),
				 NULL, NULL);
	if (result)
		tunnel->ifindex = 0;
	nl_socket_free(socket);
	return result;
}

void tunnel_close(struct tunnel *tunnel)
{
	int ifindex = (int)if_nametoindex(TUNNEL_NAME);

	if (ifindex)
		rtnetlink_exchange(rtnetlink_link_request(RTM_DELLINK, 0,
							  ifindex),
				   NULL, NULL);
	tunnel->ifindex = 0;
	tunnel->guard.name = GUARD_TABLE;
	nftable_delete(&tunnel->guard);
}

/* The two families' attributes have the same numbers. */
void tunnel_put_node(struct nl_msg *request, const struct address *node)
{
	bool is_ipv4 = address_family(node) == FAMILY_IPV4;
	struct nlattr *encap;

	nla_put_u16(request, RTA_ENCAP_TYPE,
		    is_ipv4 ? LWTUNNEL_ENCAP_IP : LWTUNNEL_ENCAP_IP6);
	encap = nla_nest_start(request, RTA_ENCAP);
	netlink_put_address(request, LWTUNNEL_IP_DST, node);
	if (!is_ipv4)
		nla_put_u16(request, LWTUNNEL_IP6_FLAGS, htons(ENCAP_CHECKSUM));
	nla_nest_end(request, encap);
}

struct address tunnel_get_node(struct nlattr *encap)
{
	return netlink_get_address(netlink_find_nested(encap, LWTUNNEL_IP_DST));
}

static void link_read_sent(void *sent, struct nlmsghdr *message)
{
	struct rtnl_link_stats stats = { 0 };

	nla_memcpy(&stats,
		   nlmsg_find_attr(message, sizeof(struct ifinfomsg),
				   IFLA_STATS),
		   sizeof(stats));
	*(uint32_t *)sent = stats.tx_packets;
}

uint32_t tunnel_count_sent(const struct tunnel *tunnel)
{
	uint32_t sent = 0;

	rtnetlink_exchange(rtnetlink_link_request(RTM_GETLINK, 0,
						  (int)tunnel->ifindex),
			   link_read_sent, &sent);
	return sent;
}
