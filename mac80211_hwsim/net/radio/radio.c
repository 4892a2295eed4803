// SPDX-License-Identifier: GPL-2.0-only
/* Configures a node's radio through nl80211. */
#include "net/radio/radio.h"

#include <stdlib.h>
#include <string.h>

#include "lib/os/nl80211.h"
#include "net/interface.h"

/* The kernel gives this name to the only radio of a namespace. */
#define NEW_RADIO_NAME "wlan0"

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

const struct kernel_setting radio_mesh_settings[] = {
	{ "mesh_max_peer_links", NL80211_MESHCONF_MAX_PEER_LINKS, 2, 0, 255 },
	{ "mesh_retry_timeout", NL80211_MESHCONF_RETRY_TIMEOUT, 2, 1, 255 },
	{ "mesh_confirm_timeout", NL80211_MESHCONF_CONFIRM_TIMEOUT, 2, 1, 255 },
	{ "mesh_holding_timeout", NL80211_MESHCONF_HOLDING_TIMEOUT, 2, 1, 255 },
	{ "mesh_max_retries", NL80211_MESHCONF_MAX_RETRIES, 1, 0, 16 },
	{ "mesh_hwmp_max_preq_retries", NL80211_MESHCONF_HWMP_MAX_PREQ_RETRIES,
	  1, 0, 255 },
	{ "mesh_path_refresh_time", NL80211_MESHCONF_PATH_REFRESH_TIME, 4, 1,
	  65535 },
	{ "mesh_min_discovery_timeout", NL80211_MESHCONF_MIN_DISCOVERY_TIMEOUT,
	  2, 1, 65535 },
	{ "mesh_hwmp_active_path_timeout",
	  NL80211_MESHCONF_HWMP_ACTIVE_PATH_TIMEOUT, 4, 1, 65535 },
	{ "mesh_hwmp_preq_min_interval",
	  NL80211_MESHCONF_HWMP_PREQ_MIN_INTERVAL, 2, 1, 65535 },
	{ "mesh_hwmp_net_diameter_traversal_time",
	  NL80211_MESHCONF_HWMP_NET_DIAM_TRVS_TIME, 2, 1, 65535 },
	{ "mesh_hwmp_rootmode", NL80211_MESHCONF_HWMP_ROOTMODE, 1, 0, 4 },
	{ "mesh_hwmp_rann_interval", NL80211_MESHCONF_HWMP_RANN_INTERVAL, 2, 1,
	  65535 },
	{ "mesh_hwmp_root_interval", NL80211_MESHCONF_HWMP_ROOT_INTERVAL, 2, 1,
	  65535 },
	{ 0 },
};

unsigned int radio_rate_index(uint32_t kbps, unsigned int channel)
{
	unsigned int first = channel_first_rate(channel);
	unsigned int best = first;

	for (unsigned int i = first; i < PHY_LEGACY_RATES; i++)
		if (labs((long)phy_legacy_kbps[i] - kbps) <
		    labs((long)phy_legacy_kbps[best] - kbps))
			best = i;
	return best - first;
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

/* The kernel keeps a radio's name, unless it is taken: then it counts up. */
int radio_move(const struct lab_node *from, struct lab_node *to,
	       struct error *error)
{
	int index = lab_node_find_interface(from, NEW_RADIO_NAME, error);
	char name[sizeof(to->interfaces->name)];
	struct nl_msg *request;

	if (index < 0)
		return -1;
	request = nl80211_request(index, NL80211_CMD_SET_WIPHY_NETNS, 0);
	nla_put_u32(request, NL80211_ATTR_NETNS_FD, to->namespace_fd);
	snprintf(name, sizeof(name), "wlan%u", to->radio_count++);
	if (call_on_node(from, request, "move a radio to its node", error) ||
	    lab_node_add_interface(to, name, error) < 0)
		return -1;
	return 0;
}

static uint8_t base_rate_500_kbps(const struct scenario_radio *radio,
				  unsigned int channel)
{
	unsigned int index =
		radio_rate_index(radio_base_rate(radio, channel).kbps, channel);

	return phy_legacy_kbps[index + channel_first_rate(channel)] / 500;
}

/* Rate control must not believe in rates that the medium does not give. */
static struct nl_msg *rate_request(int index,
				   const struct scenario_radio *radio,
				   unsigned int channel)
{
	struct nl_msg *request =
		nl80211_request(index, NL80211_CMD_SET_TX_BITRATE_MASK, 0);
	struct nlattr *bands = nla_nest_start(request, NL80211_ATTR_TX_RATES);
	struct nlattr *band = nla_nest_start(
		request, channel_is_5_ghz(channel) ? NL80211_BAND_5GHZ :
						     NL80211_BAND_2GHZ);

	nla_put_u8(request, NL80211_TXRATE_LEGACY,
		   base_rate_500_kbps(radio, channel));
	nla_nest_end(request, band);
	nla_nest_end(request, bands);
	return request;
}

static struct nl_msg *mesh_request(int index, unsigned int mhz,
				   const struct kernel_settings *settings)
{
	struct nl_msg *request = nl80211_request(index, NL80211_CMD_JOIN_MESH,
						 0);
	struct nlattr *nest;

	nla_put(request, NL80211_ATTR_MESH_ID, strlen(RADIO_NETWORK_NAME),
		RADIO_NETWORK_NAME);
	nla_put_u32(request, NL80211_ATTR_WIPHY_FREQ, mhz);
	nest = nla_nest_start(request, NL80211_ATTR_MESH_CONFIG);
	kernel_settings_put(settings, request);
	nla_nest_end(request, nest);
	return request;
}

static enum nl80211_channel_type channel_type(
	const struct scenario_radio *radio, unsigned int channel)
{
	if (radio->standard != STANDARD_N)
		return NL80211_CHAN_NO_HT;
	if (!radio->is_40_mhz)
		return NL80211_CHAN_HT20;
	return channel_extends_up(channel) ? NL80211_CHAN_HT40PLUS :
					     NL80211_CHAN_HT40MINUS;
}

static struct nl_msg *join_request(const struct lab_node *node,
				   unsigned int unit,
				   const struct scenario *scenario,
				   const struct radio_cell *cell)
{
	unsigned int channel = scenario->nodes[node->number].channels[unit];
	uint8_t rate = base_rate_500_kbps(&scenario->radio, channel);
	int index = node->interfaces[unit].index;
	struct nl_msg *request =
		cell->is_mesh ?
			mesh_request(index, channel_mhz(channel), &cell->mesh) :
			nl80211_ibss_request(index, RADIO_NETWORK_NAME,
					     radio_bssid, channel_mhz(channel));

	nla_put_u32(request, NL80211_ATTR_BEACON_INTERVAL,
		    (cell->is_mesh ? MESH_BEACON_INTERVAL_TU :
				     IBSS_BEACON_INTERVAL_TU) +
			    node->number % BEACON_INTERVAL_SPREAD_TU);
	nla_put_u32(request, NL80211_ATTR_WIPHY_CHANNEL_TYPE,
		    channel_type(&scenario->radio, channel));
	nla_put_u8(request, NL80211_ATTR_BSS_BASIC_RATES, rate);
	/* This one is in 100 kbit/s. */
	nla_put_u32(request, NL80211_ATTR_MCAST_RATE, 5 * rate);
	return request;
}

int radio_join(const struct lab_node *node, const struct scenario *scenario,
	       const struct radio_cell *cell, struct error *error)
{
	enum nl80211_iftype type = cell->is_mesh ? NL80211_IFTYPE_MESH_POINT :
						   NL80211_IFTYPE_ADHOC;

	for (unsigned int unit = 0; unit < node->radio_count; unit++) {
		unsigned int channel =
			scenario->nodes[node->number].channels[unit];
		int index = node->interfaces[unit].index;

		if (call_on_node(node, nl80211_type_request(index, type),
				 "set a radio's mode", error) ||
		    interface_set_mac(node, index, lab_node_radio_port(unit),
				      error) ||
		    interface_set_up(node, index, error))
			return -1;
		if (scenario->radio.standard == STANDARD_FIXED &&
		    call_on_node(node,
				 rate_request(index, &scenario->radio, channel),
				 "set a radio's rate", error))
			return -1;
		if (call_on_node(node, join_request(node, unit, scenario, cell),
				 "join the network", error))
			return -1;
	}
	return 0;
}
