// SPDX-License-Identifier: GPL-2.0-only
/* Builds and sends nl80211 requests, each on a socket of its own. */
#include "lib/os/nl80211.h"

#include <linux/if_ether.h>

/* No family has the last number, so the kernel refuses a request to it. */
#define NO_FAMILY UINT16_MAX

static struct nl_msg *request_start(int ifindex, int command, int flags)
{
	struct nl_msg *request = netlink_generic(NO_FAMILY, 0, command, flags);

	if (request)
		nla_put_u32(request, NL80211_ATTR_IFINDEX, ifindex);
	return request;
}

bool nl80211_is_radio(int ifindex)
{
	struct nl_msg *request = request_start(ifindex,
					       NL80211_CMD_GET_INTERFACE, 0);

	return nl80211_exchange(request, NULL, NULL) == 0;
}

struct nl_msg *nl80211_request(int ifindex, int command, int flags)
{
	return netlink_require(request_start(ifindex, command, flags));
}

struct nl_msg *nl80211_type_request(int ifindex, enum nl80211_iftype type)
{
	struct nl_msg *request = nl80211_request(ifindex,
						 NL80211_CMD_SET_INTERFACE, 0);

	nla_put_u32(request, NL80211_ATTR_IFTYPE, type);
	return request;
}

struct nl_msg *nl80211_ibss_request(int ifindex, const char *ssid,
				    const uint8_t *bssid, unsigned int mhz)
{
	struct nl_msg *request = nl80211_request(ifindex, NL80211_CMD_JOIN_IBSS,
						 0);

	nla_put(request, NL80211_ATTR_SSID, strlen(ssid), ssid);
	nla_put(request, NL80211_ATTR_MAC, ETH_ALEN, bssid);
	nla_put_u32(request, NL80211_ATTR_WIPHY_FREQ, mhz);
	nla_put_flag(request, NL80211_ATTR_FREQ_FIXED);
	return request;
}

/* Also addresses @request, since only a socket can look the family up. */
static struct nl_sock *socket_open_for(struct nl_msg *request)
{
	struct nl_sock *socket = netlink_open(NETLINK_GENERIC);
	int family = netlink_family(socket, NL80211_GENL_NAME);

	if (request && family >= 0)
		nlmsg_hdr(request)->nlmsg_type = family;
	return socket;
}

int nl80211_exchange(struct nl_msg *request, netlink_reader *read,
		     void *context)
{
	struct nl_sock *socket = socket_open_for(request);
	int result = netlink_exchange(socket, request, read, context);

	nl_socket_free(socket);
	return result;
}

int nl80211_call(struct nl_msg *request, const char *action,
		 struct error *error)
{
	struct nl_sock *socket = socket_open_for(request);
	int result = netlink_call(socket, request, action, error);

	nl_socket_free(socket);
	return result;
}
