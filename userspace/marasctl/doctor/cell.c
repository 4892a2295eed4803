// SPDX-License-Identifier: GPL-2.0-only
/* Checks that a radio is in a cell, and that the nodes around it agree on which. */
#include "marasctl/doctor/cell.h"

#include <unistd.h>

#include "marasctl/host/task.h"
#include "marasctl/join/name.h"

/* A handshake takes less than a second, and one that is lost is tried again in time. */
#define HANDSHAKE_TIMEOUT_MS 6000
/* After a failed handshake, a station may be missing until its next beacon. */
#define STATION_GAP_MS 1500

static bool radio_has(const struct radio *radio, const char *change)
{
	return record_has(&radio->doctor->record, change, radio->wifi.ifindex);
}

bool radio_has_neighbours(const struct radio *radio)
{
	return field_find(radio->doctor->neighbours, "neighbours", "interface",
			  radio->name);
}

/* Counts this node's radios that are on that channel, or on any if @mhz is 0. */
static size_t radios_count(const struct doctor *doctor, unsigned int mhz)
{
	size_t count = 0;
	struct wifi wifi;

	for (size_t i = 0; i < doctor->interface_count; i++)
		count += !wifi_get(&wifi,
				   if_nametoindex(doctor->interfaces[i])) &&
			 (!mhz || wifi.cell.mhz == mhz);
	return count;
}

/* Every node agrees on this order, so that two cells do not just swap. */
static bool cell_is_better(const struct wifi_cell *a, const struct wifi_cell *b)
{
	uint8_t derived[6];
	bool a_is_derived, b_is_derived;

	if (a->link == WIFI_MESH)
		return a->mhz < b->mhz;
	name_bssid(a->name, a->is_encrypted, derived);
	a_is_derived = memcmp(a->bssid, derived, sizeof(derived)) == 0;
	b_is_derived = memcmp(b->bssid, derived, sizeof(derived)) == 0;
	if (a_is_derived != b_is_derived)
		return a_is_derived;
	if (a->mhz != b->mhz)
		return a->mhz < b->mhz;
	return memcmp(a->bssid, b->bssid, sizeof(a->bssid)) < 0;
}

static struct string cell_place(const struct wifi_cell *cell)
{
	return string_format("%s on channel %u",
			     cell->link == WIFI_MESH ?
				     "an 802.11s mesh" :
				     wifi_format_bssid(cell->bssid).text,
			     wifi_channel_number(cell->mhz));
}

static void cure_by_moving(struct radio *radio, const struct wifi_cell *cell)
{
	struct doctor *doctor = radio->doctor;
	uint8_t derived[6];

	name_bssid(cell->name, cell->is_encrypted, derived);
	if (radio_has(radio, "radio") &&
	    (cell->link == WIFI_MESH ||
	     memcmp(cell->bssid, derived, sizeof(derived)) == 0)) {
		doctor_cure_by_joining(
			doctor, "--channel",
			radios_count(doctor, 0) > 1 ?
				"CHANNELS" :
				formatted("%u",
					  wifi_channel_number(cell->mhz)));
	} else if (cell->link == WIFI_IBSS && !cell->is_encrypted) {
		doctor_cure(
			doctor,
			"iw dev %1$s ibss leave && iw dev %1$s ibss join %2$s %3$u fixed-freq %4$s",
			radio->word.text, quoted(cell->name), cell->mhz,
			wifi_format_bssid(cell->bssid).text);
	}
}

static void report_split(struct radio *radio, const struct wifi_cell *other)
{
	const struct wifi_cell *own = &radio->wifi.cell;
	bool should_move = cell_is_better(other, own);

	if (other->mhz != own->mhz && radio_has_neighbours(radio)) {
		doctor_note(
			radio->doctor, "other-channel",
			"%s is on channel %u, and sees the mesh on channel %u too; unless some node has a radio on each, the mesh is split, so give all the same --channel",
			radio->name, wifi_channel_number(own->mhz),
			wifi_channel_number(other->mhz));
		return;
	}
	doctor_trouble(
		radio->doctor, "split-cell",
		"the mesh is split: %s is in %s, and sees %s under the same name%s",
		radio->name, cell_place(own).text, cell_place(other).text,
		should_move ?
			"" :
			"; that one should move, so run \"marasctl doctor --scan\" on its nodes");
	if (should_move)
		cure_by_moving(radio, other);
}

static void report_mismatch(struct radio *radio, const struct wifi_cell *other)
{
	struct doctor *doctor = radio->doctor;
	bool can_cure = radio_has(radio, "radio");

	if (other->link != radio->wifi.cell.link) {
		doctor_trouble(
			doctor, "other-link",
			"%s has no neighbour, but sees nodes that joined with \"--link %s\"; all must agree on it",
			radio->name, wifi_link_name(other->link));
		if (can_cure &&
		    (other->link == WIFI_MESH ? radio->wifi.can_mesh :
						radio->wifi.can_ibss))
			doctor_cure_by_joining(doctor, "--link",
					       wifi_link_name(other->link));
	} else if (other->is_encrypted) {
		doctor_trouble(
			doctor, "passphrase-missing",
			"%s sees nodes that have a passphrase, and this node has none",
			radio->name);
		if (can_cure)
			doctor_cure_by_passphrase(doctor);
	} else {
		doctor_trouble(
			doctor, "passphrase-missing-there",
			"%s sees nodes that have no passphrase; join there with this node's",
			radio->name);
	}
}

/* A scan takes the radio off its channel, so one with neighbours avoids it. */
static void cells_gather(struct radio *radio, struct wifi_cells *found)
{
	const struct wifi *wifi = &radio->wifi;

	if ((!radio->doctor->must_scan && radio_has_neighbours(radio)) ||
	    wifi_scan(wifi->ifindex, &wifi->channels, found))
		wifi_list_cells(wifi->ifindex, found);
}

static void check_other_cells(struct radio *radio)
{
	const struct wifi_cell *own = &radio->wifi.cell;
	const struct wifi_cell *split = NULL, *mismatch = NULL;
	struct wifi_cells found;

	cells_gather(radio, &found);
	for (size_t i = 0; i < found.count; i++) {
		const struct wifi_cell *cell = &found.cells[i];

		if (strcmp(cell->name, own->name) != 0)
			continue;
		if (cell->link != own->link ||
		    cell->is_encrypted != own->is_encrypted)
			mismatch = cell;
		else if ((cell_is_better(cell, own) ||
			  cell_is_better(own, cell)) &&
			 (cell->mhz == own->mhz ||
			  !radios_count(radio->doctor, cell->mhz)) &&
			 (!split || cell_is_better(cell, split)))
			split = cell;
	}
	if (split)
		report_split(radio, split);
	else if (mismatch && !radio_has_neighbours(radio))
		report_mismatch(radio, mismatch);
}

/* Lists the stations that are not authorized, and returns whether there are any. */
static bool stations_find_waiting(int ifindex, struct wifi_stations *waiting)
{
	size_t kept = 0;

	wifi_list_stations(ifindex, waiting);
	for (size_t i = 0; i < waiting->count; i++)
		if (!waiting->stations[i].is_authorized)
			waiting->stations[kept++] = waiting->stations[i];
	waiting->count = kept;
	return kept;
}

/* Returns one of @earlier that is still waiting, or NULL. */
static const struct wifi_station *station_still_waiting(
	int ifindex, const struct wifi_stations *earlier)
{
	struct wifi_stations now;

	stations_find_waiting(ifindex, &now);
	for (size_t i = 0; i < earlier->count; i++)
		for (size_t j = 0; j < now.count; j++)
			if (!memcmp(earlier->stations[i].link_address,
				    now.stations[j].link_address,
				    sizeof(now.stations[j].link_address)))
				return &earlier->stations[i];
	return NULL;
}

static void check_passphrase(struct radio *radio)
{
	int ifindex = radio->wifi.ifindex;
	const struct wifi_station *refused;
	struct wifi_stations waiting;
	struct string first;

	if (!poll_until(stations_find_waiting(ifindex, &waiting),
			STATION_GAP_MS))
		return;
	usleep(HANDSHAKE_TIMEOUT_MS * 1000);
	if (!poll_until((refused = station_still_waiting(ifindex, &waiting)),
			STATION_GAP_MS))
		return;
	first = wifi_format_bssid(refused->link_address);
	if (radio_has_neighbours(radio)) {
		doctor_note(
			radio->doctor, "passphrase-wrong-there",
			"%s hears %s, whose handshake fails; that node has a wrong passphrase, or is barely in range",
			radio->name, first.text);
		return;
	}
	doctor_trouble(
		radio->doctor, "passphrase-wrong",
		"%s hears %s, but no handshake succeeds; the passphrase is wrong here or there, unless the two are barely in range",
		radio->name, first.text);
	doctor_cure_by_passphrase(radio->doctor);
}

static void check_mesh_point(struct radio *radio)
{
	struct wifi_mesh_config config =
		wifi_get_mesh_config(radio->wifi.ifindex);

	if (config.forwards) {
		doctor_trouble(
			radio->doctor, "mesh-forwarding",
			"802.11s relays frames on %s by itself, so far nodes look like neighbours",
			radio->name);
		doctor_cure(radio->doctor,
			    "iw dev %s set mesh_param mesh_fwding 0",
			    radio->word.text);
	}
	if (config.learns_paths) {
		doctor_trouble(
			radio->doctor, "mesh-learning",
			"802.11s looks for its own path to each neighbour of %s, and may drop frames meanwhile without a report",
			radio->name);
		doctor_cure(radio->doctor,
			    "iw dev %s set mesh_param mesh_nolearn 1",
			    radio->word.text);
	}
}

static void report_no_cell(struct radio *radio)
{
	bool is_mesh = radio->wifi.type == NL80211_IFTYPE_MESH_POINT;
	struct doctor *doctor = radio->doctor;

	doctor_trouble(doctor, "no-cell", "%s is in no %s", radio->name,
		       is_mesh ? "802.11s mesh" : "IBSS cell");
	if (doctor->record.name)
		doctor_cure_by_joining(doctor, NULL, NULL);
	else if (is_mesh)
		doctor_cure(
			doctor,
			"ip link set %1$s up && iw dev %1$s mesh join NAME freq 2412 HT20 mesh_fwding=0 mesh_nolearn=1",
			radio->word.text);
	else
		doctor_cure(
			doctor,
			"ip link set %1$s down && iw dev %1$s set type ibss && ip link set %1$s up && iw dev %1$s ibss join NAME 2412 fixed-freq",
			radio->word.text);
}

void check_cell(struct radio *radio)
{
	struct wifi_cell *own = &radio->wifi.cell;
	struct doctor *doctor = radio->doctor;

	if (!own->mhz) {
		if ((doctor->status || doctor->record.name) &&
		    (radio->wifi.can_ibss || own->link == WIFI_MESH))
			report_no_cell(radio);
		return;
	}
	if (own->link == WIFI_MESH) {
		check_mesh_point(radio);
		/* Only the record tells more of an 802.11s mesh than its channel. */
		if (!radio_has(radio, "radio"))
			return;
		snprintf(own->name, sizeof(own->name), "%s",
			 doctor->record.name);
		own->is_encrypted = radio_has(radio, "encryption");
	}
	if (radio_has(radio, "encryption"))
		check_passphrase(radio);
	check_other_cells(radio);
}
