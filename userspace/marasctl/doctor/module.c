// SPDX-License-Identifier: GPL-2.0-only
/* Checks that maras.ko is installed, signed, loaded and of this release. */
#include <stdlib.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "marasctl/doctor/checks.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/distribution.h"
#include "marasctl/host/task.h"

#define MODULE_SYSFS "/sys/module/" MARAS_GENL_NAME
#define DKMS_NAME MARAS_GENL_NAME "/" MARAS_VERSION

/* Returns a field of the module that modprobe would load, or an empty string. */
static struct string modinfo(const char *field)
{
	char *text = task_output(ARGV("modinfo", "-F", field, MARAS_GENL_NAME),
				 NULL);
	struct string value = string_format("%s", text ?: "");

	value.text[strcspn(value.text, "\n")] = '\0';
	free(text);
	return value;
}

static bool has_dkms_source(void)
{
	return access("/usr/src/" MARAS_GENL_NAME "-" MARAS_VERSION
		      "/dkms.conf",
		      F_OK) == 0;
}

static void cure_by_building(struct doctor *doctor, const char *release)
{
	struct string headers = package_headers_command(release);

	if (!*headers.text)
		headers = string_format("INSTALL-KERNEL-HEADERS %s",
					quoted(release));
	if (access(formatted("/lib/modules/%s/build", release), F_OK))
		doctor_cure(doctor, "%s", headers.text);
	if (has_dkms_source())
		doctor_cure(doctor, "dkms build --force " DKMS_NAME
				    " && dkms install --force " DKMS_NAME);
	else
		doctor_cure(doctor, "make -C CHECKOUT install-module");
}

static void cure_by_installing(struct doctor *doctor, const char *release)
{
	struct string command = package_command(PACKAGE_MODULE);

	if (*command.text)
		doctor_cure(doctor, "%s", command.text);
	else
		cure_by_building(doctor, release);
	if (access(MODULE_SYSFS, F_OK) == 0)
		doctor_cure(doctor, "rmmod " MARAS_GENL_NAME);
	doctor_cure(doctor, "modprobe " MARAS_GENL_NAME);
}

static bool is_installed_for_another_kernel(void)
{
	return *attribute_find("/lib/modules/*/*/maras.ko*").text ||
	       *attribute_find("/lib/modules/*/updates/dkms/maras.ko*").text;
}

/* Secure Boot turns lockdown on in most distributions' kernels. */
static bool signatures_are_enforced(void)
{
	struct string lockdown =
		attribute_read("/sys/kernel/security/lockdown");

	return *attribute_read("/sys/module/module/parameters/sig_enforce")
			       .text == 'Y' ||
	       (*lockdown.text && !strstr(lockdown.text, "[none]"));
}

/* /proc/keys shows root the names of the keys that the kernel trusts. */
static bool kernel_knows_signer(const char *signer)
{
	FILE *keys = fopen("/proc/keys", "re");
	bool is_known = !keys;
	char line[512];

	while (!is_known && fgets(line, sizeof(line), keys))
		is_known = strstr(line, signer);
	if (keys)
		fclose(keys);
	return is_known;
}

static bool check_signature(struct doctor *doctor, const char *release)
{
	struct string signer = modinfo("signer");

	if (!signatures_are_enforced())
		return false;
	if (!*signer.text) {
		doctor_trouble(
			doctor, "module-unsigned",
			"this kernel loads only signed modules, as under Secure Boot, and maras.ko is not signed; DKMS signs what it builds");
		if (has_dkms_source())
			cure_by_installing(doctor, release);
		else
			doctor_cure(
				doctor,
				"/lib/modules/%s/build/scripts/sign-file sha256 PRIVATE-KEY CERTIFICATE %s",
				quoted(release),
				quoted(modinfo("filename").text));
		return true;
	}
	if (!doctor->is_root || kernel_knows_signer(signer.text))
		return false;
	doctor_trouble(
		doctor, "module-untrusted",
		"maras.ko is signed by \"%s\", which this kernel does not trust; enrol that key, restart, and confirm it when the firmware asks",
		signer.text);
	doctor_cure(doctor, "mokutil --import %s",
		    has_dkms_source() ? "/var/lib/dkms/mok.pub" :
					"CERTIFICATE");
	return true;
}

static void check_unloaded(struct doctor *doctor, const char *release)
{
	struct string magic = modinfo("vermagic");

	magic.text[strcspn(magic.text, " ")] = '\0';
	if (!*magic.text) {
		doctor_trouble(doctor, "module-missing",
			       "maras.ko is not installed for Linux %s%s",
			       release,
			       is_installed_for_another_kernel() ?
				       ", only for another kernel" :
				       "");
		cure_by_installing(doctor, release);
	} else if (strcmp(magic.text, release) != 0) {
		doctor_trouble(
			doctor, "module-mismatch",
			"maras.ko was built for Linux %s, and this is %s",
			magic.text, release);
		cure_by_installing(doctor, release);
	} else if (!check_signature(doctor, release)) {
		doctor_trouble(doctor, "module-not-loaded",
			       "maras.ko is not loaded");
		doctor_cure(doctor, "modprobe " MARAS_GENL_NAME);
	}
}

void check_module(struct doctor *doctor)
{
	struct string loaded = attribute_read(MODULE_SYSFS "/version");
	struct utsname system;

	uname(&system);
	if (access(MODULE_SYSFS, F_OK)) {
		check_unloaded(doctor, system.release);
		return;
	}
	if (!*loaded.text || strcmp(loaded.text, MARAS_VERSION) == 0)
		return;
	doctor_note(
		doctor, "module-release",
		"the loaded maras.ko is of release %s, and marasctl of " MARAS_VERSION
		"; marasd says so if they cannot work together",
		loaded.text);
	if (strcmp(modinfo("version").text, MARAS_VERSION) == 0)
		doctor_cure(doctor, "rmmod maras && modprobe maras");
	else
		cure_by_installing(doctor, system.release);
}
