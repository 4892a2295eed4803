// SPDX-License-Identifier: GPL-2.0-only
/* Adds a hwsim radio that has 802.11s but no IBSS mode, as some real ones do. */
#include <err.h>
#include <linux/nl80211.h>
#include <stdlib.h>

#include "lib/os/netlink.h"

/* From the kernel's mac80211_hwsim.h, which is not installed. */
#define HWSIM_CMD_NEW_RADIO 4
#define HWSIM_ATTR_IFTYPE_SUPPORT 23

int main(void)
{
	struct nl_sock *socket = netlink_open(NETLINK_GENERIC);
	int family = netlink_family(socket, "MAC80211_HWSIM");
	struct nl_msg *request;
	struct error error;

	if (family < 0)
		errx(EXIT_FAILURE, "mac80211_hwsim is not loaded");
	request = netlink_require(
		netlink_generic(family, 1, HWSIM_CMD_NEW_RADIO, 0));
	nla_put_u32(request, HWSIM_ATTR_IFTYPE_SUPPORT,
		    1 << NL80211_IFTYPE_STATION |
			    1 << NL80211_IFTYPE_MESH_POINT);
	if (netlink_call(socket, request, "add a radio", &error))
		errx(EXIT_FAILURE, "%s", error.text);
	return 0;
}
