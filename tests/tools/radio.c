// SPDX-License-Identifier: GPL-2.0-only
/* Adds a hwsim radio that has 802.11s but no IBSS mode, as some real ones do. */
#include <err.h>
#include <linux/nl80211.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <stdlib.h>

/* From the kernel's mac80211_hwsim.h, which is not installed. */
#define HWSIM_CMD_NEW_RADIO 4
#define HWSIM_ATTR_IFTYPE_SUPPORT 23

int main(void)
{
	struct nl_sock *socket = nl_socket_alloc();
	struct nl_msg *request = nlmsg_alloc();
	int family;

	if (!socket || !request || genl_connect(socket))
		errx(EXIT_FAILURE, "cannot open a netlink socket");
	family = genl_ctrl_resolve(socket, "MAC80211_HWSIM");
	if (family < 0)
		errx(EXIT_FAILURE, "mac80211_hwsim is not loaded");
	genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, family, 0, 0,
		    HWSIM_CMD_NEW_RADIO, 1);
	nla_put_u32(request, HWSIM_ATTR_IFTYPE_SUPPORT,
		    1 << NL80211_IFTYPE_STATION |
			    1 << NL80211_IFTYPE_MESH_POINT);
	/* The kernel has done it by the time that the send returns. */
	return nl_send_auto(socket, request) < 0;
}
