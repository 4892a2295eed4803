// SPDX-License-Identifier: GPL-2.0-only
/* Scans, and reads the cells from the beacons that the kernel has kept. */
#include "marasctl/host/scan.h"

#include <errno.h>
#include <poll.h>

#include "lib/os/nl80211.h"

#define SCAN_TIMEOUT_MS 20000
#define CAPABILITY_IBSS 0x0002
#define ELEMENT_SSID 0
#define ELEMENT_RSN 48
#define ELEMENT_MESH_ID 114

struct scan {
	int ifindex;
	bool has_ended;
};

/* Returns the element's type, length and body, or NULL. */
static const uint8_t *element_find(struct nlattr *elements, uint8_t type)
{
	const uint8_t *bytes = elements ? nla_data(elements) : NULL;
	int left = elements ? nla_len(elements) : 0;

	while (left >= 2 && bytes[1] <= left - 2) {
		if (bytes[0] == type)
			return bytes;
		left -= 2 + bytes[1];
		bytes += 2 + bytes[1];
	}
	return NULL;
}

/* False if @bss is neither an IBSS nor a mesh. */
static bool cell_parse(struct wifi_cell *cell, struct nlattr *bss)
{
	struct nlattr *elements =
		netlink_find_nested(bss, NL80211_BSS_INFORMATION_ELEMENTS);
	bool is_ibss = netlink_nested_number(bss, NL80211_BSS_CAPABILITY) &
		       CAPABILITY_IBSS;
	const uint8_t *name = element_find(elements, is_ibss ? ELEMENT_SSID :
							       ELEMENT_MESH_ID);

	if (!is_ibss && !name)
		return false;
	cell->link = is_ibss ? WIFI_IBSS : WIFI_MESH;
	cell->is_encrypted = element_find(elements, ELEMENT_RSN);
	cell->mhz = netlink_nested_number(bss, NL80211_BSS_FREQUENCY);
	nla_memcpy(cell->bssid, netlink_find_nested(bss, NL80211_BSS_BSSID),
		   sizeof(cell->bssid));
	if (name && name[1] <= WIFI_MAX_NAME) {
		memcpy(cell->name, name + 2, name[1]);
		cell->name[name[1]] = '\0';
	}
	return true;
}

static void read_own_cell(void *context, struct nlmsghdr *reply)
{
	struct nlattr *bss = netlink_find(reply, NL80211_ATTR_BSS);

	if (netlink_nested_number(bss, NL80211_BSS_STATUS) ==
	    NL80211_BSS_STATUS_IBSS_JOINED)
		cell_parse(context, bss);
}

/* Every node of an 802.11s mesh has an entry, and one of them is enough. */
static bool cells_have_mesh(const struct wifi_cells *found,
			    const struct wifi_cell *cell)
{
	for (size_t i = 0; i < found->count; i++) {
		const struct wifi_cell *other = &found->cells[i];

		if (cell->link == WIFI_MESH && other->link == WIFI_MESH &&
		    other->mhz == cell->mhz &&
		    other->is_encrypted == cell->is_encrypted &&
		    strcmp(other->name, cell->name) == 0)
			return true;
	}
	return false;
}

static void read_any_cell(void *context, struct nlmsghdr *reply)
{
	struct wifi_cells *found = context;
	struct wifi_cell cell = { 0 };

	if (found->count < WIFI_MAX_CELLS &&
	    cell_parse(&cell, netlink_find(reply, NL80211_ATTR_BSS)) &&
	    !cells_have_mesh(found, &cell))
		found->cells[found->count++] = cell;
}

static int cache_read(int ifindex, netlink_reader *read, void *context)
{
	return nl80211_exchange(nl80211_request(ifindex, NL80211_CMD_GET_SCAN,
						NLM_F_DUMP),
				read, context);
}

int wifi_get_own_ibss(int ifindex, struct wifi_cell *cell)
{
	return cache_read(ifindex, read_own_cell, cell);
}

int wifi_list_cells(int ifindex, struct wifi_cells *found)
{
	*found = (struct wifi_cells){ 0 };
	return cache_read(ifindex, read_any_cell, found);
}

/*
 * With no SSID to probe for, it stays on each channel for a whole beacon interval of
 * an IBSS. 802.11s sends a beacon only once a second, and answers only a probe that
 * has a mesh ID, so that takes a second scan.
 */
static int scan_trigger(int ifindex, const struct wifi_channels *list,
			enum wifi_link link)
{
	static const uint8_t any_mesh[] = { ELEMENT_MESH_ID, 0 };
	struct nl_msg *request = nl80211_request(ifindex,
						 NL80211_CMD_TRIGGER_SCAN, 0);
	struct nlattr *nest = nla_nest_start(request,
					     NL80211_ATTR_SCAN_FREQUENCIES);

	for (size_t i = 0; i < list->count; i++)
		if (link == WIFI_MESH ? list->channels[i].may_start :
					list->channels[i].may_listen)
			nla_put_u32(request, i + 1, list->channels[i].mhz);
	nla_nest_end(request, nest);
	if (link == WIFI_MESH) {
		nest = nla_nest_start(request, NL80211_ATTR_SCAN_SSIDS);
		nla_put(request, 1, 0, NULL);
		nla_nest_end(request, nest);
		nla_put(request, NL80211_ATTR_IE, sizeof(any_mesh), any_mesh);
	} else {
		nla_put_u32(request, NL80211_ATTR_SCAN_FLAGS,
			    NL80211_SCAN_FLAG_FLUSH);
	}
	return nl80211_exchange(request, NULL, NULL);
}

static void read_scan_event(void *context, struct nlmsghdr *event)
{
	struct scan *scan = context;

	if ((int)netlink_number(event, NL80211_ATTR_IFINDEX) == scan->ifindex &&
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

int wifi_scan(int ifindex, const struct wifi_channels *list,
	      struct wifi_cells *found)
{
	struct nl_sock *events = netlink_open(NETLINK_GENERIC);
	int result = netlink_subscribe(events, NL80211_GENL_NAME,
				       NL80211_MULTICAST_GROUP_SCAN);

	*found = (struct wifi_cells){ 0 };
	if (!result)
		result = scan_trigger(ifindex, list, WIFI_IBSS) ?:
				 scan_await(events, ifindex);
	/* A driver that refuses the mesh ID in a probe request has no 802.11s either. */
	if (!result && !scan_trigger(ifindex, list, WIFI_MESH))
		result = scan_await(events, ifindex);
	nl_socket_free(events);
	return result ?: wifi_list_cells(ifindex, found);
}

const char *wifi_link_name(enum wifi_link link)
{
	return link == WIFI_MESH ? "mesh" : "ibss";
}

struct string wifi_format_bssid(const uint8_t *bssid)
{
	return string_format("%02x:%02x:%02x:%02x:%02x:%02x", bssid[0],
			     bssid[1], bssid[2], bssid[3], bssid[4], bssid[5]);
}
