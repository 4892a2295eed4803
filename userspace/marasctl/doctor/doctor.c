// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl doctor" gathers the facts, runs each check and prints the findings. */
#include <unistd.h>

#include "marasctl/control/query.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/host/netdev.h"
#include "marasctl/host/wifi.h"
#include "marasctl/util/command.h"
#include "marasctl/util/output.h"

static void add_interface(struct doctor *doctor, const char *name)
{
	if (*name && doctor->interface_count < MARAS_MAX_INTERFACES)
		snprintf(doctor->interfaces[doctor->interface_count++],
			 IF_NAMESIZE, "%s", name);
}

static int doctor_parse(struct doctor *doctor, char **args, struct error *error)
{
	const char *channel = NULL;

	doctor->must_scan = args_take_flag(args, "--scan");
	if (args_take_value(args, "--channel", &channel, error) ||
	    (channel && wifi_parse_channel(channel, &doctor->channel, error)))
		return -1;
	for (; *args; args++) {
		if (**args == '-' || !**args || strlen(*args) >= IF_NAMESIZE)
			return argument_reject(*args, error);
		add_interface(doctor, *args);
	}
	return 0;
}

static void add_if_radio(void *doctor, const struct netdev_entry *entry)
{
	struct wifi wifi;

	if (wifi_get(&wifi, entry->ifindex) == 0)
		add_interface(doctor, entry->name);
}

static void add_joined(struct doctor *doctor)
{
	for (size_t i = 0; i < json_array_size(doctor->record.changes); i++) {
		struct change change = record_get(&doctor->record, i);

		if (!strcmp(change.kind, "radio") ||
		    !strcmp(change.kind, "cable"))
			add_interface(doctor, change.interface);
	}
}

static void choose_interfaces(struct doctor *doctor)
{
	field_for_each(entry, doctor->status, "interfaces")
		add_interface(doctor, field_text(entry, "name"));
	if (!doctor->interface_count)
		add_joined(doctor);
	if (!doctor->interface_count)
		netdev_visit(add_if_radio, doctor);
	if (doctor->interface_count)
		return;
	doctor_trouble(
		doctor, "no-radio",
		"there is no radio in this network namespace; its driver may lack firmware (see \"dmesg\"). To examine a wire, name it");
}

static void doctor_gather(struct doctor *doctor)
{
	struct error error;

	doctor->is_root = geteuid() == 0;
	doctor->status = query_ask("status", &doctor->query_error);
	if (doctor->status) {
		doctor->neighbours = query_ask("neighbours", NULL);
		doctor->stats = query_ask("stats", NULL);
	}
	if (record_exists() && record_load(&doctor->record, &error)) {
		doctor_trouble(doctor, "record-damaged", "%s", error.text);
		doctor_cure(doctor, "rm %s", record_path("json").text);
	}
	if (!doctor->interface_count)
		choose_interfaces(doctor);
}

/* The checks run in the order in which their cures should be applied. */
static void doctor_check(struct doctor *doctor)
{
	check_module(doctor);
	for (size_t i = 0; i < doctor->interface_count; i++) {
		check_radio(doctor, doctor->interfaces[i]);
		check_interface(doctor, doctor->interfaces[i]);
		check_mtu(doctor, doctor->interfaces[i]);
	}
	check_routes(doctor);
	check_sysctls(doctor);
	check_firewall(doctor);
	check_offload(doctor);
	check_daemon(doctor);
	check_mesh(doctor);
	if (!doctor->is_root)
		doctor_note(
			doctor, "not-root",
			"only root can examine the firewall, who holds the radio, and who else has this node's address; use sudo");
}

static size_t troubles_count(json_t *findings)
{
	size_t count = 0;

	array_for_each(finding, findings)
		count += field_is(finding, "severity", "trouble");
	return count;
}

static void findings_print(json_t *findings)
{
	array_for_each(finding, findings) {
		printf("%s: %s\n", field_text(finding, "severity"),
		       field_text(finding, "text"));
		if (*field_text(finding, "cure"))
			printf("   cure: %s\n", field_text(finding, "cure"));
	}
	if (!troubles_count(findings))
		puts("no trouble was found");
}

static int doctor_run(char **args, struct error *error)
{
	bool as_json = args_take_flag(args, "--json");
	struct doctor doctor = { 0 };
	json_auto_t *report = NULL;

	if (doctor_parse(&doctor, args, error))
		return EXIT_USAGE;
	doctor.findings = json_array();
	report = json_pack("{so}", "findings", doctor.findings);
	doctor_gather(&doctor);
	doctor_check(&doctor);
	if (as_json)
		object_print(report);
	else
		findings_print(doctor.findings);
	json_decref(doctor.status);
	json_decref(doctor.neighbours);
	json_decref(doctor.stats);
	record_free(&doctor.record);
	return troubles_count(doctor.findings) ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command doctor_command = {
	.name = "doctor",
	.arguments = "[INTERFACE]... [--channel NUMBER] [--scan] [--json]",
	.help = "find what keeps this node out of the mesh, and print the cure",
	.run = doctor_run,
};
