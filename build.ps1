<#
.SYNOPSIS
Builds, lints, tests or packs Gobmd. Without PowerShell: dotnet tool restore; dotnet pwsh build.ps1 lint test

.PARAMETER Tasks
Run in the order given. build: compile, with the analyzers and warnings as errors. lint: check formatting, then build.
test: the test suite. checked: the kernel and search tests, with assertions on.
long: the long comparisons with enumeration. pack: write the packages to artifacts/packages.
native: write the C library to artifacts/native. wheel: write the Python package to artifacts/wheels.
mex: build the MEX file beside wrappers/solve_ml.m, for each of MATLAB and Octave that is on the PATH.
#>
param(
    [Parameter(ValueFromRemainingArguments)]
    [ValidateSet('build', 'lint', 'test', 'checked', 'long', 'pack', 'native', 'wheel', 'mex')]
    [string[]] $Tasks = @('build', 'test')
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$solution = Join-Path $PSScriptRoot 'Gobmd.Milp.sln'
$wrappers = Join-Path $PSScriptRoot 'wrappers'
$native = Join-Path $PSScriptRoot 'artifacts/native'
$nextSteps = [Collections.Generic.List[string]]::new()

function Invoke-Program([string] $Program, [string[]] $Arguments) {
    Write-Host "> $Program $Arguments"
    & $Program @Arguments
    if ($LASTEXITCODE -ne 0) { exit $LASTEXITCODE }
}

function Invoke-Dotnet { Invoke-Program dotnet $args }

function Find-Program([string[]] $Names) {
    Get-Command $Names -CommandType Application -ErrorAction Ignore | Select-Object -First 1 -ExpandProperty Source
}

# It does nothing if the library is up to date, so the wheel and the MEX file share one build.
function Build-Native([string[]] $Properties = @()) {
    Invoke-Program dotnet (@('msbuild', '-nologo', '-terminalLogger:off', (Join-Path $wrappers 'c/build.proj')) + $Properties)
}

function Build-Wheel {
    $python = Find-Program ($IsWindows ? @('py', 'python') : @('python3', 'python'))
    if (-not $python) { throw 'The wheel needs Python on the PATH.' }
    $folder = Join-Path $PSScriptRoot 'artifacts/wheels'
    Write-Host "Building the wheel for $python."
    Invoke-Program $python (Join-Path $wrappers 'python/gobmd_build.py'), $folder
    $wheel = Get-ChildItem -LiteralPath $folder -Filter *.whl | Sort-Object LastWriteTime | Select-Object -Last 1
    $nextSteps.Add("Install the wheel, here or on a machine of the same kind:`n    pip install `"$($wheel.FullName)`"")
}

function Copy-NativeBesideMex {
    $builds, $old = (Join-Path $wrappers 'gobmd-native'), (Join-Path $wrappers "gobmd-native-$PID")
    if (Test-Path -LiteralPath $builds) {
        # Windows refuses to move a folder that is in use, which leaves it whole. Deleting would remove half of it.
        try { [IO.Directory]::Move($builds, $old) }
        catch { throw "$builds cannot be replaced. Close any MATLAB or Octave that has called Gobmd, and try again." }
        Remove-Item -LiteralPath $old -Recurse
    }
    Copy-Item -LiteralPath $native $builds -Recurse
}

function Build-Mex {
    $octave, $matlab = (Find-Program mkoctfile), (Find-Program matlab)
    if (-not ($octave -or $matlab)) { throw "The MEX file needs matlab, or Octave's mkoctfile, on the PATH." }
    Write-Host "Building the MEX file with $(@($octave, $matlab | Where-Object { $_ }) -join ' and ')."
    # On Windows both are x64 programs, even on an Arm processor.
    Build-Native @(if ($IsWindows) { '-p:GOBMD_RUNTIME=win-x64' })
    Copy-NativeBesideMex
    Push-Location -LiteralPath $wrappers
    try {
        $libraries = @(if ($IsLinux) { '-ldl', '-lpthread' })
        if ($octave) { Invoke-Program $octave (@('--mex', '-Wall', '-Wextra', 'c/gobmd_mex.c') + $libraries) }
        if ($matlab) { Invoke-Program $matlab '-sd', $wrappers, '-batch', "mex -R2017b c/gobmd_mex.c $libraries" }
    }
    finally { Pop-Location }
    $nextSteps.Add("In a new session of MATLAB or Octave:`n    addpath('$($wrappers.Replace("'", "''"))'); help solve_ml")
}

foreach ($task in $Tasks) {
    switch ($task) {
        'build' { Invoke-Dotnet build $solution --configuration Release }
        'lint' {
            Invoke-Dotnet format $solution --verify-no-changes
            Invoke-Dotnet build $solution --configuration Release
        }
        'test' { Invoke-Dotnet test $solution --configuration Release }
        'checked' {
            $folders = 'Kernels', 'Lattice', 'Relaxation', 'Tree', 'Search', 'Posterior', 'Plugin', 'Points', 'Detectors', 'Layout.AssertionTests'
            $filter = ($folders | ForEach-Object { "FullyQualifiedName~Gobmd.Milp.Tests.$_" }) -join '|'
            Invoke-Dotnet test (Join-Path $PSScriptRoot 'Gobmd.Milp.Tests') --configuration Checked --filter "($filter)&TestCategory!=Long"
        }
        'long' { Invoke-Dotnet test $solution --configuration Release --filter TestCategory=Long --logger 'console;verbosity=normal' }
        'pack' { Invoke-Dotnet pack $solution --configuration Release --output (Join-Path $PSScriptRoot 'artifacts/packages') }
        'native' {
            Build-Native
            $nextSteps.Add("Compile and link against $native, as docs/c-interface.md shows.")
        }
        'wheel' { Build-Wheel }
        'mex' { Build-Mex }
    }
}
foreach ($step in $nextSteps) { Write-Host "`nNext: $step" }
