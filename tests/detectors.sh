# SPDX-License-Identifier: GPL-2.0-only
# timeout: 3600
# Each of the debug kernel's detectors reports a faulty module, and each such
# report fails a guest.
. tests/tap.sh

echo 'obj-m := faulty.o' >"$TEST_TMP/Kbuild"
cat >"$TEST_TMP/faulty.c" <<-'END'
	#include <linux/module.h>
	#include <linux/slab.h>
	#include <linux/timer.h>

	static char *fault = "";
	module_param(fault, charp, 0);
	static DEFINE_MUTEX(a);
	static DEFINE_MUTEX(b);
	static int __rcu *shared;
	static void *volatile kept;
	static volatile int forty = 40;

	static void nest(struct mutex *outer, struct mutex *inner)
	{
		guard(mutex)(outer);
		guard(mutex)(inner);
	}

	static void expire(struct timer_list *timer)
	{
	}

	static int __init faulty_init(void)
	{
		LIST_HEAD(list);

		kept = kzalloc(sizeof(struct timer_list), GFP_KERNEL);
		if (!strcmp(fault, "list")) {
			list_add(kept, &list);
			list_add(kept, &list);
		}
		if (!strcmp(fault, "object")) {
			timer_setup((struct timer_list *)kept, expire, 0);
			mod_timer(kept, jiffies + 1000 * HZ);
		}
		kfree(kept);
		if (!strcmp(fault, "freed"))
			forty = *(int *)kept;
		if (!strcmp(fault, "shift"))
			forty = 1 << forty;
		if (!strcmp(fault, "order")) {
			nest(&a, &b);
			nest(&b, &a);
		}
		if (!strcmp(fault, "rcu"))
			kept = rcu_dereference(shared);
		if (!strcmp(fault, "sleep"))
			scoped_guard(preempt)
				might_sleep();
		/* A stale copy of the pointer may hide one leak, but not all. */
		for (int i = 0; i < 8 && !strcmp(fault, "leak"); i++)
			kept = kzalloc(100, GFP_KERNEL);
		/* It never stays, so that it can be loaded for the next fault. */
		return -ECANCELED;
	}
	module_init(faulty_init);
	MODULE_LICENSE("GPL");
END

# Lockdep's come first, since most reports switch it off.
faults=(
	"rcu:suspicious RCU usage"
	"sleep:sleeping function called from invalid context"
	"order:possible circular locking dependency"
	"shift:UBSAN: shift-out-of-bounds"
	"list:WARNING: .* lib/list_debug.c"
	"object:WARNING: .* lib/debugobjects.c"
	"freed:KASAN: slab-use-after-free"
)

# commit FAULT...: prints what the kernel says of each, and how the guest ends.
# shellcheck disable=SC2016
commit() {
	maras-lab guest --kernel debug sh -c 'for fault; do
			dmesg -C
			insmod "$0" fault=$fault
			dmesg -r | sed "s/^/$fault /"
		done' "$TEST_TMP/faulty.ko" "$@" 2>&1
	echo "status $?"
}

# One boot can show only one cause of failure, so a quick guest repeats the others.
# shellcheck disable=SC2016
replay() {
	maras-lab guest --place uml sh -c 'echo "$0" >/dev/kmsg' "$1" 2>&1 | tail -n 1
}

check "a faulty module builds" make -C "$(scripts/guest-kernel debug)/build" M="$TEST_TMP"
commit "${faults[@]%%:*}" >"$TEST_TMP/log"
check_equal "its faults fail the guest" "status 125" "$(tail -n 1 "$TEST_TMP/log")"
for fault in "${faults[@]}"; do
	line=$(grep -m 1 "^${fault%%:*} .*${fault#*:}" "$TEST_TMP/log" |
		sed 's/^[a-z]* \(<[0-9]>\)\[[ .0-9]*\] /\1/')
	check_match "${fault%%:*}: the report is a failure by itself" \
		"kernel reported: .*${fault#*:}" "$(replay "$line")"
done
check_match "a leak fails the guest" "kernel reported: .*unreferenced object.* status 125" \
	"$(commit leak | tail -n 2 | tr '\n' ' ')"
finish
