// SPDX-License-Identifier: GPL-2.0-only
/* Checks the sysctls that marasd sets, and the file systems that it needs for that. */
#include <sys/statvfs.h>

#include "lib/os/sysctl.h"
#include "marasctl/doctor/checks.h"

static const struct setting {
	enum family family;
	bool is_for_all;
	const char *name;
	int wanted;
	const char *harm;
} settings[] = {
	{ FAMILY_IPV4, false, "ipv4/forwarding", 1, "relays nothing" },
	{ FAMILY_IPV6, true, "ipv6/forwarding", 1, "relays nothing" },
	{ FAMILY_IPV4, true, "ipv4/send_redirects", 0,
	  "sends false redirects" },
	{ FAMILY_IPV4, false, "ipv4/send_redirects", 0,
	  "sends false redirects" },
	{ FAMILY_IPV4, false, "ipv4/accept_redirects", 0, "obeys redirects" },
	{ FAMILY_IPV6, false, "ipv6/accept_redirects", 0, "obeys redirects" },
	{ FAMILY_IPV4, false, "ipv4/accept_local", 1,
	  "cannot detect a neighbour that has its address" },
	{ 0 },
};

static void check_setting(struct doctor *doctor, const struct setting *setting,
			  const char *interface)
{
	struct sysctl_name name = sysctl_of_interface(interface, setting->name);
	struct prefix own;
	int value;

	if (sysctl_read(name.text, &value) || value < 0 ||
	    !value == !setting->wanted ||
	    !(setting->is_for_all ?
		      doctor_address(doctor, setting->family, &own) :
		      doctor_carries(doctor, interface, setting->family)))
		return;
	doctor_trouble(doctor, "sysctl",
		       "%s was set to %d under marasd, so this node %s",
		       name.text, value, setting->harm);
	doctor_cure(doctor, "sysctl %s",
		    quoted(formatted("%s=%d", name.text, setting->wanted)));
}

/* The greater of the two settings counts, and only 1 is strict. */
static void check_rp_filter(struct doctor *doctor, const char *interface)
{
	struct sysctl_name name = sysctl_of_interface(interface,
						      "ipv4/rp_filter");
	int own = 0, all = 0;

	sysctl_read(name.text, &own);
	sysctl_read("net/ipv4/conf/all/rp_filter", &all);
	if (doctor->interface_count < 2 ||
	    !doctor_carries(doctor, interface, FAMILY_IPV4) ||
	    (own > all ? own : all) != 1)
		return;
	doctor_trouble(
		doctor, "sysctl",
		"rp_filter is strict on %s, so this node drops what it would not send back that way",
		interface);
	doctor_cure(doctor, "sysctl %s", quoted(formatted("%s=2", name.text)));
}

static void check_file_systems(struct doctor *doctor)
{
	struct statvfs system;

	if (!doctor->stats && statvfs(sysctl_path("net").text, &system) == 0 &&
	    system.f_flag & ST_RDONLY) {
		doctor_trouble(
			doctor, "sysctls-read-only",
			"/proc/sys is read-only, as in many containers, so marasd cannot turn forwarding on");
		doctor_cure(doctor, "mount -o remount,rw /proc/sys");
	}
	if (statvfs("/run", &system) == 0 && system.f_blocks &&
	    !system.f_bavail) {
		doctor_trouble(
			doctor, "run-full",
			"/run is full, so neither join nor marasd can record what to put back");
		doctor_cure(doctor, "mount -o remount,size=%juk /run",
			    (uintmax_t)system.f_blocks * system.f_frsize / 512);
	}
}

void check_sysctls(struct doctor *doctor)
{
	check_file_systems(doctor);
	/* marasd sets them when it starts. */
	if (!doctor->stats)
		return;
	for (const struct setting *setting = settings; setting->name;
	     setting++) {
		if (setting->is_for_all)
			check_setting(doctor, setting, "all");
		else
			for (size_t i = 0; i < doctor->interface_count; i++)
				check_setting(doctor, setting,
					      doctor->interfaces[i]);
	}
	for (size_t i = 0; i < doctor->interface_count; i++)
		check_rp_filter(doctor, doctor->interfaces[i]);
}
