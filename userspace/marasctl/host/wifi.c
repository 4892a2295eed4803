// SPDX-License-Identifier: GPL-2.0-only
/* Describes a radio, scans, and joins an IBSS through nl80211. */
#include "marasctl/host/wifi.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>

#include "lib/os/nl80211.h"

#define SCAN_TIMEOUT_MS 20000
#define CAPABILITY_IBSS 0x0002
#define ELEMENT_SSID 0
#define CHANNEL_MAX 196

struct scan {
	int ifindex;
	bool has_ended;
};

static uint32_t find_number(struct nlmsghdr *message, int type)
{
	return netlink_get_number(netlink_find(message, type));
}

static uint32_t find_nested_number(struct nlattr *nest, int type)
{
	return netlink_get_number(netlink_find_nested(nest, type));
}

static int wifi_command(struct nl_msg *request)
{
	return nl80211_exchange(request, NULL, NULL);
}

static int wifi_ask(int ifindex, uint8_t command, int flags,
		    netlink_reader *read, void *context)
{
	struct nl_msg *request = nl80211_request(ifindex, command, flags);

	/* Unsplit, a radio's description leaves out some channels. */
	if (command == NL80211_CMD_GET_WIPHY)
		nla_put_flag(request, NL80211_ATTR_SPLIT_WIPHY_DUMP);
	return nl80211_exchange(request, read, context);
}

static void read_interface(void *context, struct nlmsghdr *reply)
{
	struct wifi *wifi = context;

	wifi->phy = find_number(reply, NL80211_ATTR_WIPHY);
	wifi->type = find_number(reply, NL80211_ATTR_IFTYPE);
	nla_memcpy(wifi->link_address, netlink_find(reply, NL80211_ATTR_MAC),
		   sizeof(wifi->link_address));
	nla_memcpy(wifi->cell.name, netlink_find(reply, NL80211_ATTR_SSID),
		   WIFI_MAX_NAME);
}

static void read_band(struct wifi *wifi, struct nlattr *band)
{
	struct nlattr *list, *entry;
	struct wifi_channel *channel;
	int left;

	list = netlink_find_nested(band, NL80211_BAND_ATTR_FREQS);
	if (!list)
		return;
	nla_for_each_nested(entry, list, left) {
		if (wifi->channel_count == WIFI_MAX_CHANNELS)
			return;
		channel = &wifi->channels[wifi->channel_count++];
		channel->mhz = find_nested_number(entry,
						  NL80211_FREQUENCY_ATTR_FREQ);
		channel->may_listen = !netlink_find_nested(
			entry, NL80211_FREQUENCY_ATTR_DISABLED);
		channel->may_start =
			channel->may_listen &&
			!netlink_find_nested(entry,
					     NL80211_FREQUENCY_ATTR_NO_IR) &&
			!netlink_find_nested(entry,
					     NL80211_FREQUENCY_ATTR_RADAR);
	}
}

static void read_phy(void *context, struct nlmsghdr *reply)
{
	struct nlattr *types = netlink_find(reply,
					    NL80211_ATTR_SUPPORTED_IFTYPES);
	struct nlattr *bands = netlink_find(reply, NL80211_ATTR_WIPHY_BANDS);
	struct wifi *wifi = context;

	if (types) {
		wifi->can_ibss = netlink_find_nested(types,
						     NL80211_IFTYPE_ADHOC);
		wifi->can_mesh = netlink_find_nested(types,
						     NL80211_IFTYPE_MESH_POINT);
	}
	if (find_number(reply, NL80211_ATTR_FEATURE_FLAGS) &
	    NL80211_FEATURE_SK_TX_STATUS)
		wifi->has_tx_status = true;
	read_band(wifi, netlink_find_nested(bands, NL80211_BAND_2GHZ));
	read_band(wifi, netlink_find_nested(bands, NL80211_BAND_5GHZ));
}

static void read_power_save(void *context, struct nlmsghdr *reply)
{
	*(bool *)context = find_number(reply, NL80211_ATTR_PS_STATE) ==
			   NL80211_PS_ENABLED;
}

/* The name is the first element of a beacon. False if @bss is no IBSS. */
static bool cell_parse(struct wifi_cell *cell, struct nlattr *bss)
{
	struct nlattr *elements =
		netlink_find_nested(bss, NL80211_BSS_INFORMATION_ELEMENTS);
	const uint8_t *bytes = elements ? nla_data(elements) : NULL;

	if (!(find_nested_number(bss, NL80211_BSS_CAPABILITY) &
	      CAPABILITY_IBSS))
		return false;
	cell->mhz = find_nested_number(bss, NL80211_BSS_FREQUENCY);
	nla_memcpy(cell->bssid, netlink_find_nested(bss, NL80211_BSS_BSSID),
		   sizeof(cell->bssid));
	if (bytes && nla_len(elements) >= 2 && bytes[0] == ELEMENT_SSID &&
	    bytes[1] <= WIFI_MAX_NAME && bytes[1] <= nla_len(elements) - 2) {
		memcpy(cell->name, bytes + 2, bytes[1]);
		cell->name[bytes[1]] = '\0';
	}
	return true;
}

static void read_own_cell(void *context, struct nlmsghdr *reply)
{
	struct nlattr *bss = netlink_find(reply, NL80211_ATTR_BSS);

	if (find_nested_number(bss, NL80211_BSS_STATUS) ==
	    NL80211_BSS_STATUS_IBSS_JOINED)
		cell_parse(context, bss);
}

static void read_any_cell(void *context, struct nlmsghdr *reply)
{
	struct wifi_cells *found = context;

	if (found->count < WIFI_MAX_CELLS &&
	    cell_parse(&found->cells[found->count],
		       netlink_find(reply, NL80211_ATTR_BSS)))
		found->count++;
}

int wifi_get(struct wifi *wifi, int ifindex)
{
	int result;

	*wifi = (struct wifi){ .ifindex = ifindex };
	result = wifi_ask(ifindex, NL80211_CMD_GET_INTERFACE, 0, read_interface,
			  wifi);
	if (result)
		return result;
	/* A driver that cannot save power refuses the question. */
	wifi_ask(ifindex, NL80211_CMD_GET_POWER_SAVE, 0, read_power_save,
		 &wifi->saves_power);
	wifi_ask(ifindex, NL80211_CMD_GET_SCAN, NLM_F_DUMP, read_own_cell,
		 &wifi->cell);
	return wifi_ask(ifindex, NL80211_CMD_GET_WIPHY, NLM_F_DUMP, read_phy,
			wifi);
}

int wifi_set_type(int ifindex, enum nl80211_iftype type)
{
	return wifi_command(nl80211_type_request(ifindex, type));
}

int wifi_set_power_save(int ifindex, bool on)
{
	struct nl_msg *request = nl80211_request(ifindex,
						 NL80211_CMD_SET_POWER_SAVE, 0);

	nla_put_u32(request, NL80211_ATTR_PS_STATE,
		    on ? NL80211_PS_ENABLED : NL80211_PS_DISABLED);
	return wifi_command(request);
}

int wifi_join(int ifindex, const struct wifi_cell *cell)
{
	return wifi_command(nl80211_ibss_request(ifindex, cell->name,
						 cell->bssid, cell->mhz));
}

/* With no SSID to probe for, it stays on each channel for a whole beacon interval. */
static int scan_trigger(const struct wifi *wifi)
{
	struct nl_msg *request = nl80211_request(wifi->ifindex,
						 NL80211_CMD_TRIGGER_SCAN, 0);
	struct nlattr *list = nla_nest_start(request,
					     NL80211_ATTR_SCAN_FREQUENCIES);

	for (size_t i = 0; i < wifi->channel_count; i++)
		if (wifi->channels[i].may_listen)
			nla_put_u32(request, i + 1, wifi->channels[i].mhz);
	nla_nest_end(request, list);
	nla_put_u32(request, NL80211_ATTR_SCAN_FLAGS, NL80211_SCAN_FLAG_FLUSH);
	return wifi_command(request);
}

static void read_scan_event(void *context, struct nlmsghdr *event)
{
	struct scan *scan = context;

	if ((int)find_number(event, NL80211_ATTR_IFINDEX) == scan->ifindex &&
	    genlmsg_hdr(event)->cmd != NL80211_CMD_TRIGGER_SCAN)
		scan->has_ended = true;
}

static int scan_await(struct nl_sock *events, int ifindex)
{
	struct pollfd ready = { nl_socket_get_fd(events), POLLIN, 0 };
	struct scan scan = { ifindex, false };

	while (!scan.has_ended)
		if (poll(&ready, 1, SCAN_TIMEOUT_MS) <= 0 ||
		    netlink_receive(events, read_scan_event, &scan))
			return -ETIMEDOUT;
	return 0;
}

int wifi_scan(const struct wifi *wifi, struct wifi_cells *found)
{
	struct nl_sock *events = netlink_open(NETLINK_GENERIC);
	int result = netlink_subscribe(events, NL80211_GENL_NAME,
				       NL80211_MULTICAST_GROUP_SCAN);

	*found = (struct wifi_cells){ 0 };
	if (!result)
		result = scan_trigger(wifi);
	if (!result)
		result = scan_await(events, wifi->ifindex);
	nl_socket_free(events);
	return result ?: wifi_list_cells(wifi->ifindex, found);
}

int wifi_list_cells(int ifindex, struct wifi_cells *found)
{
	*found = (struct wifi_cells){ 0 };
	return wifi_ask(ifindex, NL80211_CMD_GET_SCAN, NLM_F_DUMP,
			read_any_cell, found);
}

static void read_forwarding(void *context, struct nlmsghdr *reply)
{
	*(bool *)context = find_nested_number(
		netlink_find(reply, NL80211_ATTR_MESH_CONFIG),
		NL80211_MESHCONF_FORWARDING);
}

bool wifi_mesh_forwards(int ifindex)
{
	bool forwards = false;

	wifi_ask(ifindex, NL80211_CMD_GET_MESH_CONFIG, 0, read_forwarding,
		 &forwards);
	return forwards;
}

int wifi_parse_channel(const char *text, unsigned int *number,
		       struct error *error)
{
	char *end;
	long value = strtol(text, &end, 10);

	if (*end || value < 1 || value > CHANNEL_MAX)
		return error_set(
			error,
			"\"%.40s\" is no channel; give a number such as 6 or 36",
			text);
	*number = value;
	return 0;
}

unsigned int wifi_channel_number(unsigned int mhz)
{
	if (mhz == 2484)
		return 14;
	if (mhz < 2484)
		return (mhz - 2407) / 5;
	return (mhz - (mhz < 5000 ? 4000 : 5000)) / 5;
}

const struct wifi_channel *wifi_find_channel(const struct wifi *wifi,
					     unsigned int number)
{
	for (size_t i = 0; i < wifi->channel_count; i++) {
		const struct wifi_channel *channel = &wifi->channels[i];

		if (number ? wifi_channel_number(channel->mhz) == number :
			     channel->may_start)
			return channel;
	}
	return NULL;
}

struct string wifi_format_bssid(const uint8_t *bssid)
{
	return string_format("%02x:%02x:%02x:%02x:%02x:%02x", bssid[0],
			     bssid[1], bssid[2], bssid[3], bssid[4], bssid[5]);
}
