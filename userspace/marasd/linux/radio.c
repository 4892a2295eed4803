// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/linux/radio.h"

#include <linux/nl80211.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

bool radio_is_interface(uint32_t ifindex)
{
	struct nl_sock *socket = nl_socket_alloc();
	struct nl_msg *request = nlmsg_alloc();
	bool is_radio = false;
	int family = -1;

	if (socket && request && genl_connect(socket) == 0)
		family = genl_ctrl_resolve(socket, NL80211_GENL_NAME);
	if (family >= 0 &&
	    genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, family, 0, 0,
			NL80211_CMD_GET_INTERFACE, 0) &&
	    nla_put_u32(request, NL80211_ATTR_IFINDEX, ifindex) == 0 &&
	    nl_send_auto(socket, request) >= 0)
		is_radio = nl_recvmsgs_default(socket) == 0;
	nlmsg_free(request);
	nl_socket_free(socket);
	return is_radio;
}
