// SPDX-License-Identifier: GPL-2.0-only
/* Mounts a guest's root, the kernel's own file systems and its modules. */
#include "guest/root.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/array.h"

static const struct {
	const char *type, *path;
} kernel_mounts[] = {
	{ "proc", "/proc" },	{ "sysfs", "/sys" },
	{ "devtmpfs", "/dev" }, { "devpts", "/dev/pts" },
	{ "tmpfs", "/run" },	{ "debugfs", "/sys/kernel/debug" },
};

/* People keep files here, which the mounts above would hide. */
static const char *const kept_dirs[] = { "/dev/shm", "/run/media",
					 "/run/user" };

static const struct {
	const char *target, *path;
} device_links[] = {
	{ "/proc/self/fd", "/dev/fd" },
	{ "/proc/self/fd/0", "/dev/stdin" },
	{ "/proc/self/fd/1", "/dev/stdout" },
	{ "/proc/self/fd/2", "/dev/stderr" },
};

/* maras.ko is in no index of modules, so modprobe needs to be told of it. */
static const char modprobe_rule[] =
	"install maras for m in $(modinfo -F depends /run/maras.ko | tr , ' ');"
	" do modprobe $m; done; insmod /run/maras.ko $CMDLINE_OPTS\n";

static int mount_at(const char *type, const char *source, const char *path,
		    const char *options, struct error *error)
{
	mkdir(path, 0755);
	if (mount(source, path, type, 0, options))
		return error_set(error, "cannot mount %s on %s: %m", type,
				 path);
	return 0;
}

/* UML has hostfs, and QEMU has 9p. */
static int mount_shared(const char *tag, const char *path, struct error *error)
{
	if (!mount(tag, path, "hostfs", 0, path))
		return 0;
	return mount_at("9p", tag, path, "trans=virtio,msize=512000", error);
}

int root_mount_exchange(struct exchange *exchange, struct error *error)
{
	if (mount_shared("exchange", exchange->path, error))
		return -1;
	exchange->fd = open(exchange->path, O_DIRECTORY | O_CLOEXEC);
	if (exchange->fd < 0)
		return error_set(error, "cannot open %s: %m", exchange->path);
	return 0;
}

static int enter_overlay(const struct exchange *exchange, struct error *error)
{
	if (mount_at("tmpfs", "layers", exchange->path, NULL, error))
		return -1;
	if (chdir(exchange->path) || mkdir("upper", 0755) ||
	    mkdir("work", 0755))
		return error_set(error, "cannot make the root's layers: %m");
	if (mount_at("overlay", "root", "root",
		     "lowerdir=/,upperdir=upper,workdir=work", error))
		return -1;
	if (chdir("root") || mount(".", "/", NULL, MS_MOVE, NULL) ||
	    chroot("."))
		return error_set(error, "cannot change the root: %m");
	return 0;
}

static int mount_kernel_dirs(struct error *error)
{
	int kept[ARRAY_COUNT(kept_dirs)];
	char source[32];

	for (size_t i = 0; i < ARRAY_COUNT(kept_dirs); i++)
		kept[i] = open(kept_dirs[i], O_PATH | O_CLOEXEC);
	for (size_t i = 0; i < ARRAY_COUNT(kernel_mounts); i++)
		if (mount_at(kernel_mounts[i].type, kernel_mounts[i].type,
			     kernel_mounts[i].path, NULL, error))
			return -1;
	for (size_t i = 0; i < ARRAY_COUNT(kept_dirs); i++) {
		mkdir(kept_dirs[i], 0755);
		if (kept[i] < 0)
			continue;
		snprintf(source, sizeof(source), "/proc/self/fd/%d", kept[i]);
		mount(source, kept_dirs[i], NULL, MS_BIND, NULL);
		close(kept[i]);
	}
	for (size_t i = 0; i < ARRAY_COUNT(device_links); i++)
		if (symlink(device_links[i].target, device_links[i].path))
			return error_set(error, "cannot make %s: %m",
					 device_links[i].path);
	return 0;
}

static int offer_modules(const struct exchange *exchange, struct error *error)
{
	char kernel[PATH_MAX] = "", modules[PATH_MAX + 16];
	FILE *rules;

	if (readlinkat(exchange->fd, EXCHANGE_KERNEL, kernel, PATH_MAX - 1) < 0)
		return error_set(error, "cannot find the kernel: %m");
	snprintf(modules, sizeof(modules), "%s/lib/modules", kernel);
	mkdir("/lib/modules", 0755);
	if (mount(modules, "/lib/modules", NULL, MS_BIND, NULL))
		return error_set(error, "cannot mount %s: %m", modules);
	/* The host's blacklists and options are not meant for this kernel. */
	if (mount_at("tmpfs", "rules", "/etc/modprobe.d", NULL, error))
		return -1;
	rules = fopen("/etc/modprobe.d/maras.conf", "we");
	if (!rules)
		return error_set(error, "cannot configure modprobe: %m");
	fputs(modprobe_rule, rules);
	fclose(rules);
	return 0;
}

int root_enter(const struct exchange *exchange, struct error *error)
{
	char output[PATH_MAX] = "";

	if (enter_overlay(exchange, error) || mount_kernel_dirs(error) ||
	    offer_modules(exchange, error))
		return -1;
	if (readlinkat(exchange->fd, EXCHANGE_OUTPUT, output,
		       sizeof(output) - 1) < 0)
		return 0;
	return mount_shared("output", output, error);
}
