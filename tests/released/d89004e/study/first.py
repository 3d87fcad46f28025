def solve(instance):
    return [1]
