// SPDX-License-Identifier: GPL-2.0-only
/* Checks that marasd runs and replies, and that its key file is private. */
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/control.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/wifi.h"
#include "marasctl/join/lock.h"

/* Returns the process that listens on the control socket. Its pid is 0 if none does. */
static struct ucred socket_owner(void)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct ucred owner = { 0 };
	struct sockaddr_un address;
	socklen_t length = control_address(&address);

	if (fd < 0)
		return owner;
	if (connect(fd, (struct sockaddr *)&address, length) == 0)
		owner = control_peer(fd);
	close(fd);
	return owner;
}

static void cure_by_starting(struct doctor *doctor)
{
	const char *first = doctor->interfaces[0];
	struct wifi wifi;

	if (doctor->record.name)
		doctor_cure_by_joining(doctor, NULL, NULL);
	else if (wifi_get(&wifi, if_nametoindex(first)) == 0 &&
		 (wifi.can_ibss || wifi.can_mesh) && !wifi.cell.mhz)
		doctor_cure(doctor, "marasctl join %s NAME%s", quoted(first),
			    wifi.can_ibss ? "" : " --link mesh");
	else if (doctor->interface_count)
		doctor_cure(doctor, "setsid -f marasd %s",
			    doctor_interface_args(doctor).text);
}

static void check_no_reply(struct doctor *doctor)
{
	struct ucred owner = socket_owner();

	if (!owner.pid) {
		doctor_trouble(
			doctor, "no-daemon",
			"marasd is not running in this network namespace");
		cure_by_starting(doctor);
	} else if (strstr(attribute_read(formatted("/proc/%d/stat", owner.pid))
				  .text,
			  "(marasd) T") &&
		   owner.uid == 0) {
		doctor_trouble(doctor, "daemon-stopped",
			       "marasd has been stopped, as by Ctrl-Z");
		doctor_cure(doctor, "kill -CONT %d", owner.pid);
	} else {
		doctor_trouble(doctor, "daemon-silent", "%s",
			       doctor->query_error.text);
		doctor_cure(doctor, "kill %d", owner.pid);
	}
}

static void check_key_file(struct doctor *doctor)
{
	struct string path = doctor_key_file(doctor);
	struct stat file;

	if (stat(path.text, &file) || !(file.st_mode & (S_IRWXG | S_IRWXO)))
		return;
	doctor_trouble(doctor, "key-exposed",
		       "other users have access to the key in %s", path.text);
	doctor_cure(doctor, "chmod 600 %s", quoted(path.text));
}

static void check_rejoin(struct doctor *doctor)
{
	if (!doctor->is_root || !record_has(&doctor->record, "service", 0) ||
	    lock_holder(LOCK_REJOIN))
		return;
	doctor_note(
		doctor, "no-rejoin",
		"\"marasctl rejoin\" is not running, so this node will not come back after a suspend or a replug; leave and join again");
}

void check_daemon(struct doctor *doctor)
{
	const char *version = field_text(doctor->status, "version");

	if (!doctor->status) {
		check_no_reply(doctor);
		return;
	}
	if (*field_text(doctor->status, "waiting"))
		doctor_trouble(doctor, "daemon-waiting",
			       "marasd is waiting: %s",
			       field_text(doctor->status, "waiting"));
	if (strcmp(version, MARAS_VERSION) != 0)
		doctor_note(
			doctor, "daemon-release",
			"the running marasd is of release %s, and marasctl of " MARAS_VERSION
			"; restart it after an upgrade",
			version);
	field_for_each(file, doctor->status, "changed_files") {
		doctor_trouble(doctor, "not-reloaded",
			       "%s has changed since marasd read it",
			       json_string_value(file) ?: "");
		doctor_cure(doctor, "marasctl reload");
	}
	if (field_is_true(doctor->status, "key_optional") &&
	    field_integer(doctor->status, "keys"))
		doctor_note(
			doctor, "key-optional",
			"anyone in range can still join; unset key-optional once every node has the key");
	check_key_file(doctor);
	check_rejoin(doctor);
}
