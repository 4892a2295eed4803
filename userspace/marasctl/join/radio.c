// SPDX-License-Identifier: GPL-2.0-only
/* Makes a radio ready to enter a cell, and later restores its earlier state. */
#include <errno.h>
#include <netinet/ether.h>

#include "lib/os/netlink.h"
#include "marasctl/host/netdev.h"
#include "marasctl/host/rfkill.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/field.h"

static const char *mode_name(enum wifi_link link)
{
	return link == WIFI_MESH ? "802.11s" : "IBSS";
}

static int check_mode(const struct wifi *wifi, const char *name,
		      enum wifi_link link, struct error *error)
{
	enum wifi_link other = link == WIFI_MESH ? WIFI_IBSS : WIFI_MESH;

	if (link == WIFI_MESH ? wifi->can_mesh : wifi->can_ibss)
		return 0;
	if (!wifi->can_mesh && !wifi->can_ibss)
		return error_set(
			error,
			"the driver of %s has no IBSS mode and no 802.11s mode; use another radio",
			name);
	return error_set(
		error,
		"the driver of %s has no %s mode, but it has %s; give \"--link %s\" here and on every other node, because all must agree",
		name, mode_name(link), mode_name(other), wifi_link_name(other));
}

static int check_unshared(struct join *join, const struct plan_interface *radio,
			  uint32_t phy, struct error *error)
{
	struct wifi wifi;

	for (const struct plan_interface *other = join->plan.interfaces;
	     other < radio; other++)
		if (wifi_get(&wifi, other->ifindex) == 0 && wifi.phy == phy)
			return error_set(
				error,
				"%s and %s are one radio, which cannot be on two channels; name one of them",
				other->name, radio->name);
	return 0;
}

/* The kernel does not tell an 802.11s mesh's name, so leave could not enter it again. */
static bool radio_can_be_restored(const struct wifi *wifi)
{
	return wifi->type == NL80211_IFTYPE_STATION ||
	       wifi->type == NL80211_IFTYPE_ADHOC ||
	       (wifi->type == NL80211_IFTYPE_MESH_POINT && !wifi->cell.mhz);
}

int radio_check(struct join *join, struct plan_interface *radio,
		struct error *error)
{
	struct wifi wifi;

	wifi_get(&wifi, radio->ifindex);
	if (check_mode(&wifi, radio->name, join->plan.link, error) ||
	    check_unshared(join, radio, wifi.phy, error))
		return -1;
	if (!radio_can_be_restored(&wifi))
		return error_set(
			error,
			"%s is in another use, such as an access point; end that, and run \"iw dev %s set type managed\"",
			radio->name, radio->name);
	if (rfkill_get(radio->name).hard)
		return error_set(
			error,
			"%s is turned off by a switch, a key or the firmware; turn it on there",
			radio->name);
	return 0;
}

static int unblock(struct join *join, const struct plan_interface *radio,
		   struct error *error)
{
	struct rfkill rfkill = rfkill_get(radio->name);

	if (!rfkill.soft)
		return 0;
	if (record_add(&join->record, "rfkill", radio->ifindex, json_object(),
		       error))
		return -1;
	if (!rfkill_set(rfkill.index, false))
		return error_set(
			error,
			"cannot unblock %s: %m; try \"rfkill unblock %d\"",
			radio->name, rfkill.index);
	printf("unblocked %s\n", radio->name);
	return 0;
}

int undo_rfkill(const struct change *change, struct error *error)
{
	if (!*change->interface ||
	    rfkill_set(rfkill_get(change->interface).index, true))
		return 0;
	return error_set(error, "cannot block %s again: %m", change->interface);
}

/* An encrypted cell is not saved, since its wpa_supplicant enters it again. */
static json_t *cell_describe(const struct wifi_cell *cell)
{
	if (!cell->mhz || cell->link != WIFI_IBSS || cell->is_encrypted)
		return NULL;
	return json_pack("{ss ss si si si}", "name", cell->name, "bssid",
			 wifi_format_bssid(cell->bssid).text, "mhz", cell->mhz,
			 "width_mhz", cell->span.width_mhz, "centre_mhz",
			 cell->span.centre_mhz);
}

static json_t *radio_describe(int ifindex)
{
	struct wifi wifi;

	wifi_get(&wifi, ifindex);
	return json_pack("{si sb sb so so*}", "type", wifi.type, "up",
			 netdev_get(ifindex).is_up, "power_save",
			 wifi.saves_power, "network", netdev_save(ifindex),
			 "cell", cell_describe(&wifi.cell));
}

/* Leaves any cell, and removes every address. */
static int radio_reset(int ifindex, enum nl80211_iftype type, bool saves_power,
		       bool up)
{
	int result = netdev_flush(ifindex) ?: netdev_set_up(ifindex, false);

	if (result)
		return result;
	/* mac80211 accepts this only for a station, and other drivers only when up. */
	wifi_set_power_save(ifindex, saves_power);
	result = wifi_set_type(ifindex, type) ?: netdev_set_up(ifindex, up);
	wifi_set_power_save(ifindex, saves_power);
	return result;
}

int radio_take(struct join *join, struct plan_interface *radio,
	       struct error *error)
{
	/* Save the state before the supplicant ends, which may remove the routes. */
	json_t *before = radio_describe(radio->ifindex);
	int result;

	if (encryption_stop(radio->ifindex, error) ||
	    take_from_supplicant(join, radio, error) ||
	    unblock(join, radio, error)) {
		json_decref(before);
		return -1;
	}
	if (record_add(&join->record, "radio", radio->ifindex, before, error))
		return -1;
	result = radio_reset(radio->ifindex, wifi_link_type(join->plan.link),
			     false, true);
	if (result)
		return error_set(
			error,
			"cannot put %s in %s mode: %s; see \"marasctl doctor %s\"",
			radio->name, mode_name(join->plan.link),
			netlink_strerror(result), radio->name);
	return 0;
}

static int cell_restore(int ifindex, json_t *saved)
{
	struct wifi_cell cell = {
		.span = { field_integer(saved, "width_mhz"),
			  field_integer(saved, "centre_mhz") },
	};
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

int undo_radio(const struct change *change, struct error *error)
{
	int type, up, saves_power, result = -EINVAL;
	json_t *saved = change->details;

	if (!*change->interface)
		return 0;
	if (json_unpack(saved, "{si sb sb}", "type", &type, "up", &up,
			"power_save", &saves_power) == 0)
		result = radio_reset(change->ifindex, type, saves_power, up);
	/* It has been turned off since the join, and can only stay down. */
	if (result == -ERFKILL)
		return 0;
	if (!result)
		result = cell_restore(change->ifindex,
				      json_object_get(saved, "cell"));
	if (!result)
		result = netdev_restore(json_object_get(saved, "network"));
	if (!result)
		return 0;
	return error_set(error, "cannot put %s back as it was: %s",
			 change->interface, netlink_strerror(result));
}
