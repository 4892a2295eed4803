// SPDX-License-Identifier: GPL-2.0-only
#include "net/radio/radio.h"

#include <linux/nl80211.h>
#include <math.h>
#include <string.h>

#include "net/interface.h"
#include "net/netlink.h"

#define NETWORK_NAME "maras-lab"

/*
 * In an IBSS beacons.c does the work of beacons, so they come nearly as seldom
 * as nl80211 allows. Mesh points find their peers by them, and keep the default.
 */
#define IBSS_BEACON_INTERVAL_TU 9900
#define MESH_BEACON_INTERVAL_TU 1000
/*
 * All hwsim radios share one clock, so equal intervals would put all beacons in
 * the same microsecond, to collide for ever. Real radios' clocks differ.
 */
#define BEACON_INTERVAL_SPREAD_TU 64

const uint8_t radio_bssid[ETH_ALEN] = { 2, 'M', 'A', 'R', 'A', 'S' };

/* In the order of hwsim's 2.4 GHz band. */
static const uint8_t rates_500_kbps[] = { 2,  4,  11, 22, 12, 18,
					  24, 36, 48, 72, 96, 108 };

struct session {
	struct nl_sock *socket;
	int family;
	int index;
};

unsigned int radio_rate_index(double rate_bps)
{
	double wanted = rate_bps / 500e3;
	unsigned int best = 0;

	for (unsigned int i = 1; i < sizeof(rates_500_kbps); i++)
		if (fabs(rates_500_kbps[i] - wanted) <
		    fabs(rates_500_kbps[best] - wanted))
			best = i;
	return best;
}

static int session_open(struct session *session, const struct lab_node *node,
			struct error *error)
{
	session->index = lab_node_find_interface(node, NODE_RADIO_NAME, error);
	if (session->index < 0)
		return -1;
	lab_node_enter(node);
	session->socket = testbed_netlink_open(NETLINK_GENERIC, error);
	lab_node_leave(node);
	if (!session->socket)
		return -1;
	session->family = testbed_netlink_family(session->socket,
						 NL80211_GENL_NAME, error);
	if (session->family >= 0)
		return 0;
	nl_socket_free(session->socket);
	return -1;
}

static struct nl_msg *session_request(const struct session *session,
				      int command)
{
	struct nl_msg *request = testbed_netlink_generic(session->family,
							 command);

	nla_put_u32(request, NL80211_ATTR_IFINDEX, session->index);
	return request;
}

int radio_move(const struct lab_node *from, struct lab_node *to,
	       struct error *error)
{
	struct session session;
	struct nl_msg *request;
	int status;

	if (session_open(&session, from, error))
		return -1;
	request = session_request(&session, NL80211_CMD_SET_WIPHY_NETNS);
	nla_put_u32(request, NL80211_ATTR_NETNS_FD, to->namespace_fd);
	status = testbed_netlink_call(session.socket, request,
				      "move a radio to its node", error);
	nl_socket_free(session.socket);
	if (status || lab_node_add_interface(to, NODE_RADIO_NAME, error) < 0)
		return -1;
	return 0;
}

static int set_mode(const struct session *session, enum radio_mode mode,
		    struct error *error)
{
	struct nl_msg *request = session_request(session,
						 NL80211_CMD_SET_INTERFACE);

	nla_put_u32(request, NL80211_ATTR_IFTYPE,
		    mode == RADIO_IBSS ? NL80211_IFTYPE_ADHOC :
					 NL80211_IFTYPE_MESH_POINT);
	return testbed_netlink_call(session->socket, request,
				    "set a radio's mode", error);
}

/* Rate control must not believe in rates that the medium does not give. */
static int pin_rate(const struct session *session, uint8_t rate_500_kbps,
		    struct error *error)
{
	struct nl_msg *request =
		session_request(session, NL80211_CMD_SET_TX_BITRATE_MASK);
	struct nlattr *bands = nla_nest_start(request, NL80211_ATTR_TX_RATES);
	struct nlattr *band = nla_nest_start(request, NL80211_BAND_2GHZ);

	nla_put_u8(request, NL80211_TXRATE_LEGACY, rate_500_kbps);
	nla_nest_end(request, band);
	nla_nest_end(request, bands);
	return testbed_netlink_call(session->socket, request,
				    "set a radio's rate", error);
}

static int join(const struct session *session, unsigned int number,
		enum radio_mode mode, uint8_t rate_500_kbps,
		struct error *error)
{
	unsigned int interval_tu = number % BEACON_INTERVAL_SPREAD_TU;
	struct nl_msg *request;

	if (mode == RADIO_IBSS) {
		request = session_request(session, NL80211_CMD_JOIN_IBSS);
		nla_put(request, NL80211_ATTR_SSID, strlen(NETWORK_NAME),
			NETWORK_NAME);
		nla_put(request, NL80211_ATTR_MAC, ETH_ALEN, radio_bssid);
		nla_put_flag(request, NL80211_ATTR_FREQ_FIXED);
		interval_tu += IBSS_BEACON_INTERVAL_TU;
	} else {
		request = session_request(session, NL80211_CMD_JOIN_MESH);
		nla_put(request, NL80211_ATTR_MESH_ID, strlen(NETWORK_NAME),
			NETWORK_NAME);
		interval_tu += MESH_BEACON_INTERVAL_TU;
	}
	nla_put_u32(request, NL80211_ATTR_WIPHY_FREQ, RADIO_FREQUENCY_MHZ);
	nla_put_u32(request, NL80211_ATTR_BEACON_INTERVAL, interval_tu);
	nla_put_u8(request, NL80211_ATTR_BSS_BASIC_RATES, rate_500_kbps);
	return testbed_netlink_call(session->socket, request,
				    "join the network", error);
}

int radio_join(const struct lab_node *node, enum radio_mode mode,
	       unsigned int rate_index, struct error *error)
{
	uint8_t rate = rates_500_kbps[rate_index];
	struct session session;
	bool failed;

	if (session_open(&session, node, error))
		return -1;
	failed = set_mode(&session, mode, error) ||
		 interface_set_mac(node, session.index, 0, error) ||
		 interface_set_up(node, session.index, error) ||
		 pin_rate(&session, rate, error) ||
		 join(&session, node->number, mode, rate, error);
	nl_socket_free(session.socket);
	return failed ? -1 : 0;
}
