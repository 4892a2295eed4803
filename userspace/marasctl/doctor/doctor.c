// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl doctor" gathers the facts, runs each check and prints the findings. */
#include <unistd.h>

#include "marasctl/command.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/field.h"
#include "marasctl/host/wifi.h"
#include "marasctl/query.h"

static void add_interface(struct doctor *doctor, const char *name)
{
	if (name && *name && doctor->interface_count < MARAS_MAX_INTERFACES)
		snprintf(doctor->interfaces[doctor->interface_count++],
			 IF_NAMESIZE, "%s", name);
}

static int doctor_parse(struct doctor *doctor, char **words,
			struct error *error)
{
	doctor->must_scan = words_take(words, "--scan");
	for (; *words; words++) {
		if (strcmp(*words, "--channel") == 0 && words[1]) {
			if (wifi_parse_channel(*++words, &doctor->channel,
					       error))
				return -1;
		} else if (**words == '-' || !**words ||
			   strlen(*words) >= IF_NAMESIZE) {
			return word_refuse(*words, error);
		} else {
			add_interface(doctor, *words);
		}
	}
	return 0;
}

static void add_radios(struct doctor *doctor)
{
	struct if_nameindex *all = if_nameindex();
	struct wifi wifi;

	for (size_t i = 0; all && all[i].if_index; i++)
		if (wifi_get(&wifi, all[i].if_index) == 0)
			add_interface(doctor, all[i].if_name);
	if (all)
		if_freenameindex(all);
}

static void choose_interfaces(struct doctor *doctor)
{
	json_t *entry;
	size_t i;

	json_array_foreach(json_object_get(doctor->status, "interfaces"), i,
			   entry)
		add_interface(doctor, field_text(entry, "name"));
	if (!doctor->interface_count)
		add_interface(doctor, doctor->record.interface);
	if (!doctor->interface_count)
		add_radios(doctor);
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
		doctor->neighbours = query_ask("neighbours", &error);
		doctor->stats = query_ask("stats", &error);
	}
	if (record_exists() && record_load(&doctor->record, &error)) {
		doctor_trouble(doctor, "record-damaged", "%s", error.text);
		doctor_cure(doctor, "rm %s", record_path("json").text);
	}
	if (!doctor->interface_count)
		choose_interfaces(doctor);
}

/* In the order in which the cures should be taken. */
static void doctor_examine(struct doctor *doctor)
{
	examine_module(doctor);
	for (size_t i = 0; i < doctor->interface_count; i++) {
		examine_radio(doctor, doctor->interfaces[i]);
		examine_interface(doctor, doctor->interfaces[i]);
	}
	examine_routes(doctor);
	examine_sysctls(doctor);
	examine_firewall(doctor);
	examine_daemon(doctor);
	examine_mesh(doctor);
	if (!doctor->is_root)
		doctor_note(
			doctor, "not-root",
			"only root can examine the firewall, who holds the radio, and who else has this node's address; use sudo");
}

static size_t troubles_count(json_t *findings)
{
	size_t count = 0, i;
	json_t *finding;

	json_array_foreach(findings, i, finding)
		count += field_is(finding, "severity", "trouble");
	return count;
}

static void findings_print(json_t *findings)
{
	json_t *finding;
	size_t i;

	json_array_foreach(findings, i, finding) {
		printf("%s: %s\n", field_text(finding, "severity"),
		       field_text(finding, "text"));
		if (*field_text(finding, "cure"))
			printf("   cure: %s\n", field_text(finding, "cure"));
	}
	if (!troubles_count(findings))
		puts("no trouble was found");
}

static int doctor_run(char **words, struct error *error)
{
	bool as_json = words_take(words, "--json");
	struct doctor doctor = { 0 };
	json_t *report;
	int status;

	if (doctor_parse(&doctor, words, error))
		return EXIT_USAGE;
	doctor.findings = json_array();
	report = json_pack("{so}", "findings", doctor.findings);
	doctor_gather(&doctor);
	doctor_examine(&doctor);
	if (as_json)
		query_print_json(report);
	else
		findings_print(doctor.findings);
	status = troubles_count(doctor.findings) ? EXIT_FAILURE : EXIT_SUCCESS;
	json_decref(report);
	json_decref(doctor.status);
	json_decref(doctor.neighbours);
	json_decref(doctor.stats);
	record_free(&doctor.record);
	return status;
}

const struct command doctor_command = {
	.name = "doctor",
	.arguments = "[INTERFACE]... [--channel NUMBER] [--scan] [--json]",
	.help = "find what keeps this node out of the mesh, and print the cure",
	.run = doctor_run,
};
