// SPDX-License-Identifier: GPL-2.0-only
/* Applies the wanted sysctls, and puts back those that are no longer wanted. */
#include "marasd/linux/sysctl_set.h"

#include <errno.h>

#include "lib/os/sysctl.h"
#include "marasd/linux/ipv6_forwarding.h"
#include "marasd/linux/log.h"
#include "marasd/linux/sysctl_record.h"

/* Empty if the interface is gone. */
static struct sysctl_name sysctl_name(const struct sysctl *sysctl)
{
	char interface[IF_NAMESIZE] = "all";

	if (sysctl->key.ifindex != SYSCTL_ALL &&
	    !if_indextoname(sysctl->key.ifindex, interface))
		return (struct sysctl_name){ "" };
	return sysctl_of_interface(interface, sysctl->key.name);
}

static bool sysctl_put(struct sysctl_name name, int value)
{
	if (strcmp(name.text, IPV6_FORWARDING) == 0)
		return ipv6_forwarding_write(value) == 0;
	return sysctl_write(name.text, value) == 0;
}

void sysctls_begin(struct sysctls *sysctls)
{
	struct sysctl *sysctl;

	if (!sysctls->is_loaded)
		sysctl_record_load(&sysctls->entries);
	sysctls->is_loaded = true;
	table_for_each(sysctl, &sysctls->entries)
		sysctl->is_wanted = false;
}

void sysctls_require(struct sysctls *sysctls, uint32_t ifindex,
		     const char *name, int value)
{
	struct sysctl *sysctl = sysctl_add(&sysctls->entries, ifindex, name);

	if (!sysctl)
		return;
	sysctl->is_wanted = true;
	sysctl->wanted = value;
}

/* One that cannot be put back stays on record, for a later start. */
static bool sysctl_put_back(const struct sysctl *sysctl)
{
	struct sysctl_name name = sysctl_name(sysctl);

	if (!*name.text || sysctl_put(name, sysctl->before) || errno == ENOENT)
		return true;
	log_warning("cannot put %s back to %d: %m", name.text, sysctl->before);
	return false;
}

/* Returns the errno of one that is due and cannot be written, or 0. */
static int sysctls_review(struct sysctls *sysctls)
{
	struct sysctl *sysctl;
	int failure = 0, value;

	table_for_each(sysctl, &sysctls->entries) {
		struct sysctl_name name = sysctl_name(sysctl);
		bool is_known = sysctl_read(name.text, &value) == 0;

		sysctl->is_due = sysctl->is_wanted && *name.text &&
				 (!is_known || value != sysctl->wanted);
		if (sysctl->is_due && is_known && sysctl->is_set)
			log_warning(
				"another program set %s to %d; routing needs %d, and sets it back",
				name.text, value, sysctl->wanted);
		if (is_known && !sysctl->is_changed)
			sysctl->before = value;
		if (sysctl->is_due &&
		    !(is_known && sysctl_is_writable(name.text)))
			failure = errno;
	}
	return failure;
}

/* Names as many as fit whole, so that the command can be typed as it stands. */
static int sysctls_refuse(const struct sysctls *sysctls, int failure,
			  struct error *error)
{
	const struct sysctl *sysctl;
	struct error so_far;

	error_set(
		&so_far,
		"cannot write to /proc/sys: %s; make it writable, or first run \"sysctl",
		strerror(failure));
	table_for_each(sysctl, &sysctls->entries) {
		struct sysctl_name name = sysctl_name(sysctl);
		size_t length = strlen(so_far.text) + strlen(name.text);

		if (!sysctl->is_due ||
		    length + sizeof(" =0\"") > sizeof(so_far.text))
			continue;
		error_set(error, "%s %s=%d", so_far.text, name.text,
			  sysctl->wanted);
		so_far = *error;
	}
	return error_set(error, "%s\"", so_far.text);
}

/* Returns whether the record is out of date. */
static bool sysctls_settle(struct sysctls *sysctls)
{
	struct sysctl *sysctl;
	bool is_stale = false;

	table_for_each(sysctl, &sysctls->entries) {
		sysctl->is_set = sysctl->is_wanted;
		if (sysctl->is_due) {
			is_stale |= !sysctl->is_changed;
			sysctl->is_changed = true;
		} else if (!sysctl->is_wanted &&
			   (!sysctl->is_changed || sysctl_put_back(sysctl))) {
			is_stale |= sysctl->is_changed;
			table_remove(&sysctls->entries, sysctl);
		}
	}
	return is_stale;
}

int sysctls_commit(struct sysctls *sysctls, struct error *error)
{
	int failure = sysctls_review(sysctls);
	struct sysctl *sysctl;

	if (failure)
		return sysctls_refuse(sysctls, failure, error);
	/* First, so that no kill can come between a change and its record. */
	if (sysctls_settle(sysctls))
		sysctl_record_save(&sysctls->entries);
	table_for_each(sysctl, &sysctls->entries)
		if (sysctl->is_due &&
		    !sysctl_put(sysctl_name(sysctl), sysctl->wanted))
			failure = errno;
	return failure ? sysctls_refuse(sysctls, failure, error) : 0;
}

void sysctls_forget(struct sysctls *sysctls, uint32_t ifindex)
{
	struct sysctl *sysctl;

	table_for_each(sysctl, &sysctls->entries)
		if (sysctl->key.ifindex == ifindex)
			table_remove(&sysctls->entries, sysctl);
	if (sysctls->is_loaded)
		sysctl_record_save(&sysctls->entries);
}

void sysctls_restore(struct sysctls *sysctls)
{
	struct error error;

	sysctls_begin(sysctls);
	sysctls_commit(sysctls, &error);
	table_clear(&sysctls->entries);
	sysctls->is_loaded = false;
}
