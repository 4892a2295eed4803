// SPDX-License-Identifier: GPL-2.0-only
/* Not getifaddrs(), which does not tell a tentative address from a ready one. */
#include "marasd/linux/link_dump.h"

#include <arpa/inet.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <netlink/msg.h>

#include "marasd/linux/module.h"

#define SURVEY_LIMIT 65536
#define SURVEY_TRIES 5
/* IFF_LOWER_UP, whose header clashes with <net/if.h> in some C libraries. */
#define LINK_HAS_CARRIER (1 << 16)

static int link_read(struct nl_msg *message, void *context)
{
	struct nlmsghdr *header = nlmsg_hdr(message);
	struct ifinfomsg *info = nlmsg_data(header);
	struct nlattr *name = nlmsg_find_attr(header, sizeof(*info),
					      IFLA_IFNAME);
	struct survey *survey = context;
	struct survey_link *link;

	if (!name)
		return NL_OK;
	link = table_add(&survey->links, &info->ifi_index);
	if (!link) {
		survey->is_partial = true;
		return NL_OK;
	}
	nla_strlcpy(link->name, name, sizeof(link->name));
	nla_memcpy(link->link_address,
		   nlmsg_find_attr(header, sizeof(*info), IFLA_ADDRESS),
		   sizeof(link->link_address));
	link->is_ethernet = info->ifi_type == ARPHRD_ETHER;
	link->has_carrier = info->ifi_flags & LINK_HAS_CARRIER;
	return NL_OK;
}

static int address_read(struct nl_msg *message, void *context)
{
	struct nlmsghdr *header = nlmsg_hdr(message);
	struct ifaddrmsg *info = nlmsg_data(header);
	struct nlattr *local = nlmsg_find_attr(header, sizeof(*info),
					       IFA_LOCAL);
	struct survey *survey = context;
	struct survey_address new = { .key = { info->ifa_index,
					       survey->addresses.count } };
	struct survey_address *address;

	if (!local)
		local = nlmsg_find_attr(header, sizeof(*info), IFA_ADDRESS);
	if (!local ||
	    (info->ifa_family != AF_INET && info->ifa_family != AF_INET6))
		return NL_OK;
	new.prefix.address = address_from_bytes(nla_data(local),
						nla_len(local));
	new.prefix.bits = info->ifa_prefixlen;
	if (info->ifa_family == AF_INET6) {
		if (address_family(&new.prefix.address) != FAMILY_IPV6)
			return NL_OK;
		/* The kernel lists these from the newest to the oldest. */
		new.key.place = ~new.key.place;
		new.is_tentative = info->ifa_flags &IFA_F_TENTATIVE;
		new.is_duplicate = info->ifa_flags &IFA_F_DADFAILED;
		new.is_leased = !(info->ifa_flags & IFA_F_PERMANENT);
	}
	/* Keys sort as bytes. */
	new.key.place = htonl(new.key.place);
	address = table_add(&survey->addresses, &new.key);
	if (address)
		*address = new;
	else
		survey->is_partial = true;
	return NL_OK;
}

static int survey_dump(struct survey *survey, struct nl_sock *socket, int type,
		       size_t header_size, nl_recvmsg_msg_cb_t read)
{
	struct nl_msg *request = nlmsg_alloc_simple(type, NLM_F_DUMP);
	struct ifinfomsg zeros = { 0 };

	if (request)
		nlmsg_append(request, &zeros, header_size, NLMSG_ALIGNTO);
	return module_exchange(socket, request, read, survey);
}

static bool survey_try(struct survey *survey)
{
	struct nl_sock *socket = nl_socket_alloc();
	bool is_whole;

	survey->is_partial = false;
	is_whole = socket && nl_connect(socket, NETLINK_ROUTE) == 0 &&
		   survey_dump(survey, socket, RTM_GETLINK,
			       sizeof(struct ifinfomsg), link_read) == 0 &&
		   survey_dump(survey, socket, RTM_GETADDR,
			       sizeof(struct ifaddrmsg), address_read) == 0;
	nl_socket_free(socket);
	return is_whole && !survey->is_partial;
}

int survey_take(struct survey *survey, struct error *error)
{
	/* A change during a dump spoils it. */
	for (int tries = 0; tries < SURVEY_TRIES; tries++) {
		table_init(&survey->links, sizeof(uint32_t),
			   sizeof(struct survey_link), SURVEY_LIMIT);
		table_init(&survey->addresses,
			   offsetof(struct survey_address, prefix),
			   sizeof(struct survey_address), SURVEY_LIMIT);
		if (survey_try(survey))
			return 0;
		survey_free(survey);
	}
	return error_set(error,
			 "cannot list the host's interfaces and addresses");
}

void survey_free(struct survey *survey)
{
	table_clear(&survey->links);
	table_clear(&survey->addresses);
}
