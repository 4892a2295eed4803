// SPDX-License-Identifier: GPL-2.0-only
/* Puts a radio in the IBSS cell, and later restores its earlier state. */
#include <errno.h>
#include <netinet/ether.h>

#include "marasctl/host/netdev.h"
#include "marasctl/host/rfkill.h"
#include "marasctl/join/name.h"
#include "marasctl/join/steps.h"

#define CELL_TIMEOUT_MS 20000

static int channel_choose(struct join *join, unsigned int number,
			  struct error *error)
{
	const struct wifi_channel *channel = wifi_find_channel(&join->wifi,
							       number);

	if (channel && channel->may_start) {
		join->cell.mhz = channel->mhz;
		return 0;
	}
	if (!number)
		return error_set(
			error,
			"%s may start a cell on no channel; name your country, as in \"iw reg set DE\"",
			join->interface);
	if (!channel)
		return error_set(
			error,
			"%s has no channel %u; \"iw phy#%u channels\" lists them",
			join->interface, number, join->wifi.phy);
	return error_set(
		error,
		"the regulatory domain forbids %s a cell on channel %u; choose another with --channel, or name your country, as in \"iw reg set DE\"",
		join->interface, number);
}

int join_check_radio(struct join *join, struct error *error)
{
	int ifindex = if_nametoindex(join->interface);

	if (!ifindex)
		return error_set(
			error,
			"there is no interface %.40s; \"iw dev\" lists the radios",
			join->interface);
	if (wifi_get(&join->wifi, ifindex))
		return error_set(
			error,
			"%s is no radio; give it an address and run \"marasd %s\"",
			join->interface, join->interface);
	if (!join->wifi.can_ibss)
		return error_set(
			error,
			"the driver of %s has no IBSS mode; see \"marasctl doctor %s\"",
			join->interface, join->interface);
	if (join->wifi.type != NL80211_IFTYPE_STATION &&
	    join->wifi.type != NL80211_IFTYPE_ADHOC)
		return error_set(
			error,
			"%s is in another use, such as an access point; end that, and run \"iw dev %s set type managed\"",
			join->interface, join->interface);
	if (rfkill_get(join->interface).hard)
		return error_set(
			error,
			"%s is turned off by a switch, a key or the firmware; turn it on there",
			join->interface);
	record_begin(&join->record, join->name, ifindex, join->args);
	return channel_choose(join, join->channel, error);
}

static int unblock(struct join *join, struct error *error)
{
	struct rfkill rfkill = rfkill_get(join->interface);

	if (!rfkill.soft)
		return 0;
	if (record_add(&join->record, "rfkill", json_object(), error))
		return -1;
	if (!rfkill_set(rfkill.index, false))
		return error_set(
			error,
			"cannot unblock %s: %m; try \"rfkill unblock %d\"",
			join->interface, rfkill.index);
	printf("unblocked %s\n", join->interface);
	return 0;
}

int undo_rfkill(struct record *record, json_t *change, struct error *error)
{
	if (!*record->interface ||
	    rfkill_set(rfkill_get(record->interface).index, true))
		return 0;
	return error_set(error, "cannot block %s again: %m", record->interface);
}

static json_t *radio_describe(const struct wifi *wifi)
{
	json_t *cell = NULL;

	if (wifi->cell.mhz)
		cell = json_pack("{ss ss si}", "name", wifi->cell.name, "bssid",
				 wifi_format_bssid(wifi->cell.bssid).text,
				 "mhz", wifi->cell.mhz);
	return json_pack("{si sb sb so so*}", "type", wifi->type, "up",
			 netdev_is_up(wifi->ifindex), "power_save",
			 wifi->saves_power, "network",
			 netdev_save(wifi->ifindex), "cell", cell);
}

/* Leaves any cell, and removes every address. */
static int radio_reset(int ifindex, enum nl80211_iftype type, bool saves_power,
		       bool up)
{
	int result = netdev_flush(ifindex) ?: netdev_set_up(ifindex, false);

	if (result)
		return result;
	/* mac80211 takes this only from a station, and others only when up. */
	wifi_set_power_save(ifindex, saves_power);
	result = wifi_set_type(ifindex, type) ?: netdev_set_up(ifindex, up);
	wifi_set_power_save(ifindex, saves_power);
	return result;
}

int join_take_radio(struct join *join, struct error *error)
{
	struct wifi *wifi = &join->wifi;
	json_t *before;
	int result;

	if (take_from_network_manager(join, error))
		return -1;
	/* Save the state before the supplicant ends, which may remove the routes. */
	wifi_get(wifi, wifi->ifindex);
	before = radio_describe(wifi);
	if (take_from_supplicant(join, error) || unblock(join, error)) {
		json_decref(before);
		return -1;
	}
	if (record_add(&join->record, "radio", before, error))
		return -1;
	result = radio_reset(wifi->ifindex, NL80211_IFTYPE_ADHOC, false, true);
	if (result)
		return error_set(
			error,
			"cannot put %s in IBSS mode: %s; see \"marasctl doctor %s\"",
			join->interface, strerror(-result), join->interface);
	return 0;
}

static int cell_restore(int ifindex, json_t *saved)
{
	struct wifi_cell cell = { 0 };
	const char *name, *bssid;

	if (!saved)
		return 0;
	if (json_unpack(saved, "{ss ss si}", "name", &name, "bssid", &bssid,
			"mhz", &cell.mhz) ||
	    !ether_aton_r(bssid, (struct ether_addr *)cell.bssid))
		return -EINVAL;
	snprintf(cell.name, sizeof(cell.name), "%s", name);
	return wifi_join(ifindex, &cell);
}

int undo_radio(struct record *record, json_t *change, struct error *error)
{
	int type, up, saves_power, result = -EINVAL;

	if (!*record->interface)
		return 0;
	if (json_unpack(change, "{si sb sb}", "type", &type, "up", &up,
			"power_save", &saves_power) == 0)
		result = radio_reset(record->ifindex, type, saves_power, up);
	if (!result)
		result = cell_restore(record->ifindex,
				      json_object_get(change, "cell"));
	if (!result)
		result = netdev_restore(json_object_get(change, "network"));
	if (!result)
		return 0;
	return error_set(error, "cannot put %s back as it was: %s",
			 record->interface, strerror(-result));
}

/* Takes the lowest channel, so that nodes that see the same cells choose alike. */
static unsigned int channel_in_use(struct join *join)
{
	unsigned int mhz = 0;
	struct wifi_cells found;

	if (wifi_scan(&join->wifi, &found))
		printf("%s cannot scan; if the mesh is on another channel, give --channel\n",
		       join->interface);
	for (size_t i = 0; i < found.count; i++)
		if (strcmp(found.cells[i].name, join->name) == 0 &&
		    (!mhz || found.cells[i].mhz < mhz))
			mhz = found.cells[i].mhz;
	return mhz ? wifi_channel_number(mhz) : 0;
}

static int cell_await(struct join *join, struct error *error)
{
	struct wifi *wifi = &join->wifi;

	poll_until(wifi_get(wifi, wifi->ifindex) || wifi->cell.mhz,
		   CELL_TIMEOUT_MS);
	if (!wifi->cell.mhz)
		return error_set(error,
				 "%s did not enter the cell; see \"dmesg\"",
				 join->interface);
	printf("%s is in the cell \"%s\", BSSID %s, on channel %u\n",
	       join->interface, join->name,
	       wifi_format_bssid(wifi->cell.bssid).text,
	       wifi_channel_number(wifi->cell.mhz));
	if (memcmp(wifi->cell.bssid, join->cell.bssid, ETH_ALEN) != 0)
		puts("the driver ignored the BSSID, so the mesh may split; see \"marasctl doctor\"");
	return 0;
}

int join_enter_cell(struct join *join, struct error *error)
{
	unsigned int found = join->channel ? 0 : channel_in_use(join);
	int result;

	if (found && channel_choose(join, found, error))
		return error_prefix(error, "\"%s\" is on the air, but ",
				    join->name);
	snprintf(join->cell.name, sizeof(join->cell.name), "%s", join->name);
	name_bssid(join->name, join->cell.bssid);
	result = wifi_join(join->wifi.ifindex, &join->cell);
	if (result)
		return error_set(
			error,
			"%s cannot enter the cell: %s; see \"marasctl doctor %s\"",
			join->interface, strerror(-result), join->interface);
	return cell_await(join, error);
}
