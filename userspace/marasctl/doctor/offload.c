// SPDX-License-Identifier: GPL-2.0-only
/*
 * Checks for connections of the mesh that are in a flowtable. The module keeps
 * new ones out, but can do nothing for those that began before marasd did.
 */
#include <arpa/inet.h>
#include <linux/netfilter/nf_conntrack_common.h>
#include <linux/netfilter/nfnetlink.h>
#include <linux/netfilter/nfnetlink_conntrack.h>

#include "lib/os/netlink.h"
#include "lib/os/sysctl.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/host/netdev.h"

#define REPORTED_PAIRS 16

/* The addresses of a connection's first packet, by which conntrack(8) finds it. */
struct pair {
	struct address source;
	struct address destination;
};

struct search {
	const struct doctor *doctor;
	size_t count;
	struct pair pairs[REPORTED_PAIRS];
};

static struct pair pair_read(struct nlmsghdr *message, int direction)
{
	struct nlattr *ip = netlink_find_nested(
		nlmsg_find_attr(message, sizeof(struct nfgenmsg), direction),
		CTA_TUPLE_IP);
	const struct nfgenmsg *header = nlmsg_data(message);
	bool is_ipv4 = header->nfgen_family == AF_INET;

	return (struct pair){
		netlink_get_address(netlink_find_nested(
			ip, is_ipv4 ? CTA_IP_V4_SRC : CTA_IP_V6_SRC)),
		netlink_get_address(netlink_find_nested(
			ip, is_ipv4 ? CTA_IP_V4_DST : CTA_IP_V6_DST)),
	};
}

static bool is_through_mesh(const struct doctor *doctor,
			    const struct address *address)
{
	char name[IF_NAMESIZE];

	return if_indextoname(netdev_route_to(address), name) &&
	       doctor_carries(doctor, name, address_family(address));
}

/* Under NAT, the two real ends are the sources of the two directions. */
static void connection_read(void *context, struct nlmsghdr *message)
{
	uint32_t status = ntohl(netlink_get_number(
		nlmsg_find_attr(message, sizeof(struct nfgenmsg), CTA_STATUS)));
	struct pair first = pair_read(message, CTA_TUPLE_ORIG);
	struct pair reply = pair_read(message, CTA_TUPLE_REPLY);
	struct search *search = context;

	if (!(status & IPS_OFFLOAD) || search->count == REPORTED_PAIRS)
		return;
	for (size_t i = 0; i < search->count; i++)
		if (memcmp(&search->pairs[i], &first, sizeof(first)) == 0)
			return;
	if (is_through_mesh(search->doctor, &first.source) ||
	    is_through_mesh(search->doctor, &reply.source))
		search->pairs[search->count++] = first;
}

void check_offload(struct doctor *doctor)
{
	struct search search = { .doctor = doctor };
	struct nfgenmsg all = { 0 };
	struct nl_sock *socket;
	int tracked = 0;

	/* Asking a host that has no conntrack would load it. */
	sysctl_read("net/netfilter/nf_conntrack_count", &tracked);
	if (!doctor->is_root || !doctor->status || !tracked)
		return;
	socket = netlink_open(NETLINK_NETFILTER);
	netlink_exchange(socket,
			 netlink_request(NFNL_SUBSYS_CTNETLINK << 8 |
						 IPCTNL_MSG_CT_GET,
					 NLM_F_DUMP, &all, sizeof(all)),
			 connection_read, &search);
	nl_socket_free(socket);
	for (size_t i = 0; i < search.count; i++) {
		const struct pair *pair = &search.pairs[i];

		doctor_trouble(
			doctor, "offloaded",
			"a flowtable took a connection from %s to %s before it used the mesh, so its packets bypass the module and reach only neighbours; open it again, or have it tracked anew",
			address_string(&pair->source),
			address_string(&pair->destination));
		doctor_cure(doctor, "conntrack -D -s %s -d %s",
			    address_string(&pair->source),
			    address_string(&pair->destination));
	}
}
