// SPDX-License-Identifier: GPL-2.0-only
/* Checks for address conflicts, wrong keys, isolation and one-way links. */
#include <sodium.h>
#include <unistd.h>

#include "marasctl/control/query.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/host/task.h"
#include "marasctl/join/name.h"

#define DAD_PROBES 3
#define PROBE_INTERVAL_MS 700
/* A node with the wrong key shows itself at least twice in this time. */
#define REFUSAL_LIFETIME_MS 70000
#define ONE_WAY_IN 0.7
#define ONE_WAY_OUT 0.1

/* The daemon remembers an address conflict for a minute, so it must probe again. */
static void repeat_dad(struct doctor *doctor)
{
	for (int i = 0; i < DAD_PROBES; i++) {
		json_decref(query_ask("claim", NULL));
		usleep(PROBE_INTERVAL_MS * 1000);
	}
	json_object_update_new(doctor->status, query_ask("status", NULL));
	/* refusal_is_past() compares ages in the two replies, so both must be fresh. */
	json_object_update_new(doctor->neighbours,
			       query_ask("neighbours", NULL));
}

static void report_duplicate(struct doctor *doctor, json_t *family,
			     json_t *duplicate)
{
	const char *taken = field_text(duplicate, "address");
	struct prefix old = { .bits = field_integer(family, "prefix_length") };
	struct prefix new;
	uint8_t random_mac[6];

	doctor_trouble(
		doctor, "duplicate-address",
		"another node has the address %s too (hops away: %d); change one of the two",
		taken, (int)field_integer(duplicate, "hops"));
	if (!address_parse(&old.address, taken) ||
	    old.bits + 2 > 8 * address_length(&old.address))
		return;
	do {
		randombytes_buf(random_mac, sizeof(random_mac));
		new = name_address("", &old, random_mac, 0);
	} while (prefix_equal(&new, &old));
	for (size_t i = 0; i < doctor->interface_count; i++)
		doctor_cure(
			doctor,
			"ip address del %s/%u dev %s && ip address add %s/%u dev %s",
			taken, old.bits, quoted(doctor->interfaces[i]),
			address_string(&new.address), new.bits,
			quoted(doctor->interfaces[i]));
}

static bool refusal_is_past(const struct doctor *doctor, json_t *refusal)
{
	json_int_t age_ms = field_integer(refusal, "heard_ms_ago");

	field_for_each(neighbour, doctor->neighbours, "neighbours")
		if (field_is(neighbour, "address",
			     field_text(refusal, "address")) &&
		    field_integer(neighbour, "heard_ms_ago") <= age_ms)
			return true;
	return age_ms > REFUSAL_LIFETIME_MS;
}

/* The new daemon has the old one's command line and directory. */
static void cure_by_restarting_with_key(struct doctor *doctor, pid_t pid)
{
	json_auto_t *args = task_args(pid);

	doctor_cure(doctor, "kill -USR1 %d && sleep 1 && (cd %s && setsid -f",
		    pid, quoted(task_start_directory(pid).text));
	array_for_each(word, args)
		cure_append(doctor, " ", quoted(json_string_value(word) ?: ""));
	cure_append(doctor, " ", "--key-file KEY-FILE)");
}

static void report_refusal(struct doctor *doctor, json_t *refusal)
{
	const char *address = field_text(refusal, "address");
	const char *reason = field_text(refusal, "reason");
	int pid = field_integer(doctor->status, "pid");

	if (strcmp(reason, "unauthenticated") == 0) {
		doctor_trouble(
			doctor, "key-missing-there",
			"%s has no key; start marasd there with a copy of this node's key file",
			address);
	} else if (strcmp(reason, "key_needed") == 0) {
		doctor_trouble(
			doctor, "key-missing",
			"%s has a key, and this node has none; copy its key file here",
			address);
		if (doctor->record.name)
			doctor_cure_by_joining(doctor, "--key-file",
					       "KEY-FILE");
		else
			cure_by_restarting_with_key(doctor, pid);
	} else if (field_is(doctor->status, "key_file",
			    record_path("key").text)) {
		doctor_trouble(
			doctor, "passphrase-wrong",
			"%s has another routing key; the passphrase is wrong here or there, unless that node has a --key-file",
			address);
		doctor_cure_by_passphrase(doctor);
	} else {
		doctor_trouble(
			doctor, "key-mismatch",
			"%s has another key; if it belongs in this mesh, copy one node's key file to the other",
			address);
		doctor_cure(doctor, "cat KEY-FILE >>%s && kill -HUP %d",
			    quoted(doctor_key_file(doctor).text), pid);
	}
}

/* Returns whether a key explains a lack of neighbours. */
static bool check_family(struct doctor *doctor, json_t *family)
{
	bool has_refused = false;

	field_for_each(entry, family, "duplicates")
		if (!doctor->is_root ||
		    field_integer(entry, "heard_ms_ago") <=
			    2 * DAD_PROBES * PROBE_INTERVAL_MS)
			report_duplicate(doctor, family, entry);
	field_for_each(entry, family, "refused") {
		if (refusal_is_past(doctor, entry))
			continue;
		report_refusal(doctor, entry);
		has_refused = true;
	}
	return has_refused;
}

static void check_isolation(struct doctor *doctor)
{
	json_t *counters = json_object_get(doctor->stats, "control");

	if (field_integer(counters, "foreign_address"))
		doctor_trouble(
			doctor, "other-prefix",
			"this node has no neighbour, but receives packets from nodes outside its prefix; all need the same one, and \"tcpdump -ni %s udp port 269\" shows theirs",
			doctor->interfaces[0]);
	else if (field_integer(counters, "other_protocol"))
		doctor_trouble(
			doctor, "other-protocol",
			"this node has no neighbour, but receives packets from nodes that do not run %s; all need the same --protocol, and routers of another kind, such as OLSRv2, cannot take part",
			field_text(doctor->status, "protocol"));
	else
		doctor_note(
			doctor, "no-neighbours",
			"this node has no neighbour; if others are in range, compare \"marasctl status\" on both");
}

static void check_links(struct doctor *doctor)
{
	field_for_each(neighbour, doctor->neighbours, "neighbours")
		if (field_number(neighbour, "quality_in") > ONE_WAY_IN &&
		    json_object_get(neighbour, "quality_out") &&
		    field_number(neighbour, "quality_out") < ONE_WAY_OUT)
			doctor_note(
				doctor, "one-way-link",
				"the link from %s is good, but the link to it is not; run \"marasctl doctor\" there",
				field_text(neighbour, "address"));
}

/* Neighbours that share a link address are reported once, with the first of them. */
static void check_link_address(struct doctor *doctor, json_t *neighbour)
{
	const char *link_address = field_text(neighbour, "link_address");
	struct string addresses = { "" };

	field_for_each(other, doctor->neighbours, "neighbours") {
		if (!field_is_true(other, "shares_link_address") ||
		    !field_is(other, "link_address", link_address))
			continue;
		if (!*addresses.text && other != neighbour)
			return;
		addresses = string_format("%s%s%s", addresses.text,
					  *addresses.text ? ", " : "",
					  field_text(other, "address"));
	}
	doctor_trouble(
		doctor, "duplicate-link-address",
		"several neighbours on %s have the MAC address %s (%s), so each takes the others' packets; on all but one, run \"ip link set INTERFACE address MAC\"",
		field_text(neighbour, "interface"), link_address,
		addresses.text);
}

void check_mesh(struct doctor *doctor)
{
	bool has_refused = false;

	if (!doctor->stats)
		return;
	if (doctor->is_root)
		repeat_dad(doctor);
	field_for_each(family, doctor->status, "families")
		has_refused |= check_family(doctor, family);
	if (!json_array_size(
		    json_object_get(doctor->neighbours, "neighbours")) &&
	    !has_refused)
		check_isolation(doctor);
	field_for_each(neighbour, doctor->neighbours, "neighbours")
		if (field_is_true(neighbour, "shares_link_address"))
			check_link_address(doctor, neighbour);
	check_links(doctor);
}
