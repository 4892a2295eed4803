// SPDX-License-Identifier: GPL-2.0-only
/* Configures a node's radio through nl80211. */
#include "net/radio/radio.h"

#include <math.h>
#include <string.h>

#include "lib/os/nl80211.h"
#include "net/interface.h"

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

static int call_on_node(const struct lab_node *node, struct nl_msg *request,
			const char *action, struct error *error)
{
	int status;

	lab_node_enter(node);
	status = nl80211_call(request, action, error);
	lab_node_leave(node);
	return status;
}

int radio_move(const struct lab_node *from, struct lab_node *to,
	       struct error *error)
{
	int index = lab_node_find_interface(from, NODE_RADIO_NAME, error);
	struct nl_msg *request;

	if (index < 0)
		return -1;
	request = nl80211_request(index, NL80211_CMD_SET_WIPHY_NETNS, 0);
	nla_put_u32(request, NL80211_ATTR_NETNS_FD, to->namespace_fd);
	if (call_on_node(from, request, "move a radio to its node", error) ||
	    lab_node_add_interface(to, NODE_RADIO_NAME, error) < 0)
		return -1;
	return 0;
}

/* Rate control must not believe in rates that the medium does not give. */
static struct nl_msg *rate_request(int index, uint8_t rate_500_kbps)
{
	struct nl_msg *request =
		nl80211_request(index, NL80211_CMD_SET_TX_BITRATE_MASK, 0);
	struct nlattr *bands = nla_nest_start(request, NL80211_ATTR_TX_RATES);
	struct nlattr *band = nla_nest_start(request, NL80211_BAND_2GHZ);

	nla_put_u8(request, NL80211_TXRATE_LEGACY, rate_500_kbps);
	nla_nest_end(request, band);
	nla_nest_end(request, bands);
	return request;
}

static struct nl_msg *join_request(int index, unsigned int number,
				   enum radio_mode mode, uint8_t rate_500_kbps)
{
	unsigned int interval_tu = number % BEACON_INTERVAL_SPREAD_TU;
	struct nl_msg *request;

	if (mode == RADIO_IBSS) {
		request = nl80211_ibss_request(index, NETWORK_NAME, radio_bssid,
					       RADIO_FREQUENCY_MHZ);
		interval_tu += IBSS_BEACON_INTERVAL_TU;
	} else {
		request = nl80211_request(index, NL80211_CMD_JOIN_MESH, 0);
		nla_put(request, NL80211_ATTR_MESH_ID, strlen(NETWORK_NAME),
			NETWORK_NAME);
		nla_put_u32(request, NL80211_ATTR_WIPHY_FREQ,
			    RADIO_FREQUENCY_MHZ);
		interval_tu += MESH_BEACON_INTERVAL_TU;
	}
	nla_put_u32(request, NL80211_ATTR_BEACON_INTERVAL, interval_tu);
	nla_put_u8(request, NL80211_ATTR_BSS_BASIC_RATES, rate_500_kbps);
	return request;
}

int radio_join(const struct lab_node *node, enum radio_mode mode,
	       unsigned int rate_index, struct error *error)
{
	enum nl80211_iftype type = mode == RADIO_IBSS ?
					   NL80211_IFTYPE_ADHOC :
					   NL80211_IFTYPE_MESH_POINT;
	uint8_t rate = rates_500_kbps[rate_index];
	int index = node->interfaces[0].index;

	if (call_on_node(node, nl80211_type_request(index, type),
			 "set a radio's mode", error) ||
	    interface_set_mac(node, index, 0, error) ||
	    interface_set_up(node, index, error) ||
	    call_on_node(node, rate_request(index, rate), "set a radio's rate",
			 error))
		return -1;
	return call_on_node(node, join_request(index, node->number, mode, rate),
			    "join the network", error);
}
