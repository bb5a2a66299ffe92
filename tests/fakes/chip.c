/* A GPIO chip for the real lgpio and the real RPi.GPIO, preloaded into their process. It answers the kernel's ioctls
 * for the one, and stands in for the registers of the other. The lines live in $FAKE_PI/chip, and outlive the process.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { LINES = 28, FILES = 4096 };
static struct line { long long level, is_output, writes, edges; } *lines;
static int line_of_file[FILES];

static const char *on_the_pi(const char *path, char *moved)
{
    int is_ours = !strncmp(path, "/dev/gpio", 9) || !strncmp(path, "/proc/device-tree/", 18);
    return is_ours ? sprintf(moved, "%s%s", getenv("FAKE_PI"), path), moved : path;
}

int open(const char *path, int flags, ...)
{
    char moved[4096];
    __builtin_va_list rest;
    __builtin_va_start(rest, flags);
    return syscall(SYS_openat, AT_FDCWD, on_the_pi(path, moved), flags, __builtin_va_arg(rest, int));
}

FILE *fopen(const char *path, const char *mode)
{
    char moved[4096];
    return ((FILE * (*)(const char *, const char *)) dlsym(RTLD_NEXT, "fopen"))(on_the_pi(path, moved), mode);
}

__attribute__((constructor)) static void attach(void)
{
    char path[4096];
    sprintf(path, "%s/chip", getenv("FAKE_PI"));
    lines = mmap(0, LINES * sizeof *lines, PROT_READ | PROT_WRITE, MAP_SHARED, open(path, O_RDWR | O_CLOEXEC, 0), 0);
}

/* These three replace RPi.GPIO's own, which touch registers that plain memory cannot imitate. */
void output_gpio(int gpio, int level)
{
    lines[gpio].edges += lines[gpio].level != !!level;
    lines[gpio].level = !!level;
    lines[gpio].writes++;
}
int input_gpio(int gpio) { return lines[gpio].level; }
void setup_gpio(int gpio, int is_input, int pull) { lines[gpio].is_output = !is_input; }

static int claim(struct gpio_v2_line_request *request)
{
    int gpio = request->offsets[0];
    lines[gpio].is_output = !!(request->config.flags & GPIO_V2_LINE_FLAG_OUTPUT);
    if (lines[gpio].is_output)
        output_gpio(gpio, request->config.num_attrs && request->config.attrs[0].attr.values & 1);
    request->fd = open("/dev/null", O_RDONLY | O_CLOEXEC, 0);
    line_of_file[request->fd] = gpio;
    return 0;
}

int ioctl(int file, unsigned long request, void *argument)
{
    struct gpiochip_info *chip = argument;
    struct gpio_v2_line_values *values = argument;
    switch (request) {
    case GPIO_GET_CHIPINFO_IOCTL: /* each chip's file holds its label */
        memset(chip, 0, sizeof *chip);
        chip->lines = LINES;
        return pread(file, chip->label, sizeof chip->label - 1, 0) < 0;
    case GPIO_V2_GET_LINE_IOCTL:
        return claim(argument);
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
        syscall(SYS_getppid); /* a real read costs a system call, and the benchmark must pay for it */
        values->bits = input_gpio(line_of_file[file]);
        return 0;
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        syscall(SYS_getppid);
        output_gpio(line_of_file[file], values->bits & 1);
        return 0;
    }
    return syscall(SYS_ioctl, file, request, argument);
}
